import type { ContextGatherer } from "../context/gatherer.ts";
import { promptText } from "../providers/provider.ts";
import { templateByName } from "../providers/templates.ts";
import { messageOf } from "../util/log.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { FallbackChain } from "./fallback-chain.ts";
import { reasonToRefuse } from "./gate.ts";
import type { CompletionPrompt } from "./prompt/prompt.ts";
import type { PromptSnapshot } from "./prompt/snapshot.ts";
import type { SnapshotCache } from "./prompt/snapshot-cache.ts";
import type { Stretch } from "./prompt/window.ts";
import { describeReason } from "./reasons.ts";
import { type Cursor, type Job, jobOf } from "./request.ts";

export interface ExplainedPart {
  source: string;
  label: string;
  characters: number;
  reason: string;
}

/** What a request would send, and why. With no `prompt`, `note` says why nothing would be. */
export interface Explanation {
  provider: string;
  model: string;
  note?: string;
  mode?: string;
  parts: ExplainedPart[];
  prompt?: string;
  /** The end of the typed text, which token healing leaves out of the prompt for the model to write again. */
  leftOff?: string;
  /** The limits that kept definitions from being found, one sentence each. */
  limits?: string[];
}

/** Shows what a manual request would send. Only the service's description of its model is fetched. */
export class Explainer {
  constructor(
    private readonly workspace: Workspace,
    private readonly chain: FallbackChain,
    private readonly snapshots: SnapshotCache,
    private readonly gatherer: ContextGatherer,
  ) {}

  explain(cursor: Cursor): Promise<Explanation> {
    const request = { ...cursor, invoked: true };
    const explained = this.chain.tryEach(cursor.document, request, async ({ connection }, settings) => {
      const refusal = await reasonToRefuse(this.workspace, request, connection !== undefined);
      const [provider, name] = connection
        ? [connection.endpoint.name, connection.modelName ?? ""]
        : ["builtin", "builtin"];
      if (refusal) return nothingSent(describeReason(refusal), provider, name);
      if (!connection) return nothingSent("builtin works inside this process.", provider, name);
      const job = jobOf(request, settings, connection);
      let note: string | undefined;
      const model = await connection.describe().catch((error: unknown) => {
        note = `${messageOf(error)} Until then, the prompt's template is a guess.`;
        return { name, fim: templateByName(name) };
      });
      const snapshot = await this.snapshots.forRequest(job, model);
      const limits = this.gatherer.limitsReached(cursor.document);
      return { ...explainSnapshot(snapshot, this.snapshots.promptFor(snapshot, job), job), note, limits };
    });
    return explained.catch((error: unknown) => nothingSent(messageOf(error)));
  }
}

function nothingSent(why: string, provider = "", model = ""): Explanation {
  return { provider, model, note: `Nothing would be sent. ${why}`, parts: [] };
}

function explainSnapshot(
  snapshot: PromptSnapshot,
  { prompt, healedPrefix }: CompletionPrompt,
  { document, connection }: Job,
): Explanation {
  const own = ({ from, to }: Stretch, reason: string): ExplainedPart => {
    const [first, last] = [from, Math.max(from, to - 1)].map((offset) => document.positionAt(offset).line + 1);
    return { source: "file", label: `${snapshot.parts.name}:${first}-${last}`, characters: to - from, reason };
  };
  const { header, above, below } = snapshot.window;
  const parts = [
    own(
      { from: above.from, to: document.text.length - snapshot.textBelow.length + below.to - below.from },
      "the text around the cursor",
    ),
    ...header.map((stretch) => own(stretch, "an import, or a signature that encloses the cursor")),
  ];
  for (const { source, label, text, within, reason } of snapshot.snippets) {
    parts.push({ source, label, characters: (text || (within?.open ?? "")).length, reason });
  }
  return {
    provider: connection.endpoint.name,
    model: snapshot.model.name,
    mode:
      snapshot.style === "chat"
        ? "chat"
        : `fim (${snapshot.style === "native" ? "the server's" : snapshot.style.family} template)`,
    parts,
    prompt: prompt.kind === "infill" ? `${prompt.prefix}█${prompt.suffix}` : promptText(prompt),
    leftOff: healedPrefix,
  };
}

export function describeExplanation(explanation: Explanation): string {
  const { provider, model, note, mode, parts, prompt, leftOff, limits = [] } = explanation;
  const head = [[provider, model !== provider && model, mode].filter(Boolean).join(" · "), note, ...limits].filter(
    Boolean,
  );
  if (prompt === undefined) return `${head.join("\n")}\n`;
  const width = Math.max(...parts.map((part) => part.label.length));
  const rows = parts.map(
    (it) => `${it.source.padEnd(9)} ${it.label.padEnd(width)} ${String(it.characters).padStart(6)}  ${it.reason}`,
  );
  const foot = leftOff ? [`──── the reply must start with ${JSON.stringify(leftOff)}`] : [];
  return `${[...head, "", ...rows, "", `──── prompt, ${prompt.length} characters`, prompt, ...foot].join("\n")}\n`;
}
