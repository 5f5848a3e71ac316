import type { Preset } from "../config/presets.ts";
import { type Endpoint, presetOf } from "./endpoint.ts";

/** What scheduling needs to know of a provider. It is known before the provider is contacted. */
export interface Capabilities {
  /** Cancelling a request stops its prefill at once. Local model servers finish the prefill first. */
  cancellable: boolean;
  /** A new request does not queue behind an earlier one. */
  parallel: boolean;
  /** The server keeps the last prompt, and prefills only what differs from it. */
  keepsPromptCache: boolean;
  /** Each request costs money. */
  metered: boolean;
}

const DECLARED: Partial<Record<Preset["protocol"], Partial<Capabilities>>> = {
  llamacpp: { keepsPromptCache: true },
  ollama: { keepsPromptCache: true },
  command: { cancellable: true },
  "claude-agent": { cancellable: true },
};

/** A service that charges is taken to have capacity for parallel requests. */
export function capabilitiesOf(endpoint: Endpoint): Capabilities {
  const usual = { cancellable: false, parallel: endpoint.paid, keepsPromptCache: false, metered: endpoint.paid };
  return { ...usual, ...DECLARED[presetOf(endpoint).protocol] };
}
