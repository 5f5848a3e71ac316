import { LEAST_CHARS_PER_TOKEN, type Model } from "../../providers/provider.ts";
import type { Job } from "../request.ts";
import type { AppendLimits } from "./appended-context.ts";
import { isAnchored, type PromptSnapshot, styleOf } from "./snapshot.ts";

/** How many characters a prompt may hold. */
export interface Budget {
  /** What the server can prefill while the user waits. */
  quick: number;
  /** What is worth prefilling by cache warming, while the user rests. */
  full: number;
  /** What the settings and the model's window allow a snapshot. */
  ceiling: number;
  /** What may be appended to a snapshot as the user types. */
  appended: AppendLimits;
}

/**
 * A prompt size as `seconds` of prefill, and at `least` so many characters. `untimed` applies until the speed is known.
 */
interface Allowance {
  seconds: number;
  least: number;
  untimed: number;
}

/** The smallest prompt that is worth sending. */
export const LEAST_CHARS = 320;
const TYPING: Allowance = { seconds: 1.5, least: LEAST_CHARS, untimed: 900 };
/** For a manual request, where the user expects to wait, and for a server whose cache can't be warmed. */
const MANUAL: Allowance = { seconds: 5, least: 2400, untimed: 5000 };
const WARMING: Allowance = { seconds: 12, least: 1200, untimed: 5000 };
/** A server that keeps several prompts can go on warming while the user types, so it is given longer. */
const WARMING_BETWEEN_KEYS: Allowance = { ...WARMING, seconds: 16 };
/** Tokens kept free for the template, and for what is typed after the anchor. */
const SPARE_TOKENS = 300;
/** A snapshot that has this share of the full budget is not worth replacing. */
const FULL_ENOUGH = 0.7;
/** Appended definitions get a `share` of the prompt's limit, and each addition may take `seconds` to prefill. */
const APPENDED = { share: 0.3, most: 2000, least: 120, seconds: 0.6 };

/** Whether an extra request costs no money and uses up no limit. */
export function callsAreFree({ connection, settings }: Job): boolean {
  const costsMoney = connection.capabilities.metered || connection.model?.relayed;
  return !costsMoney && settings.budget.requests_per_minute === undefined;
}

/** Whether prefetch and cache warming are allowed. */
export function maySpeculate(job: Job): boolean {
  return callsAreFree(job) && job.settings.completion.trigger !== "manual";
}

/** Whether the server can be given a prompt in slices before it is needed. */
export function mayWarmCache(job: Job, model: Model): boolean {
  const style = styleOf(model, job.settings);
  return (
    isAnchored(style) &&
    job.connection.capabilities.keepsPromptCache &&
    job.settings.completion.warm &&
    maySpeculate(job)
  );
}

/** The most tokens for a reply: `completion.max_tokens`, or a quarter of a small context window. */
export function replyTokens({ settings }: Job, { window = Number.POSITIVE_INFINITY }: Model): number {
  return Math.min(settings.completion.max_tokens, Math.floor(window / 4));
}

export function budgetOf(job: Job, model: Model): Budget {
  const { capabilities, prefill, longestPrompt } = job.connection;
  const { context_budget } = job.settings.completion;
  const window = model.window ?? Number.POSITIVE_INFINITY;
  const room = Math.max(window - replyTokens(job, model) - SPARE_TOKENS, window / 4) * LEAST_CHARS_PER_TOKEN;
  const limit = Math.floor(Math.min(context_budget, room, longestPrompt));
  const appends = !job.invoked && job.settings.context.imports && job.document.language.kind === "code";
  const reserved = appends ? Math.floor(Math.min(APPENDED.most, limit * APPENDED.share)) : 0;
  const ceiling = limit - reserved;
  const speed = capabilities.metered ? undefined : prefill.charsPerSecond;
  const appended = {
    room: reserved,
    affordable: speed ? Math.max(APPENDED.least, speed * APPENDED.seconds) : reserved,
  };
  if (capabilities.metered) return { quick: ceiling, full: ceiling, ceiling, appended };
  const sized = ({ seconds, least, untimed }: Allowance): number =>
    Math.floor(Math.min(ceiling, speed === undefined ? untimed : Math.max(least, speed * seconds)));
  const quick = sized(job.invoked || !mayWarmCache(job, model) ? MANUAL : TYPING);
  const full = Math.max(quick, sized(prefill.keepsSeveral ? WARMING_BETWEEN_KEYS : WARMING));
  return { quick: job.thorough ? full : quick, full, ceiling, appended };
}

/** Whether cache warming should replace a snapshot with a fuller one. */
export function isShort({ size, model }: PromptSnapshot, job: Job): boolean {
  return size < budgetOf(job, model).full * FULL_ENOUGH;
}
