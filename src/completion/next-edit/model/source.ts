import type { Settings } from "../../../config/schema.ts";
import type { Connection } from "../../../providers/connection.ts";
import { defuser, restore } from "../../../providers/control-tokens.ts";
import { notLocal } from "../../../providers/errors.ts";
import { LEAST_CHARS_PER_TOKEN } from "../../../providers/provider.ts";
import type { ProviderRegistry } from "../../../providers/registry.ts";
import { unlessAborted } from "../../../util/async.ts";
import { toLf } from "../../../util/text-file.ts";
import type { Document } from "../../../workspace/document.ts";
import { lineAt } from "../../../workspace/text.ts";
import type { Workspace } from "../../../workspace/workspace.ts";
import type { FallbackChain } from "../../fallback-chain.ts";
import { reasonToRefuse } from "../../gate.ts";
import { cursorContextAt } from "../../postprocess/cursor-context.ts";
import { dropReasoning } from "../../postprocess/reasoning.ts";
import type { StatusReporter } from "../../status.ts";
import type { NextEdit, NextEditContext, NextEditSource } from "../types.ts";
import { callWhenFree } from "./call.ts";
import { nameOf, recentExamples } from "./examples.ts";
import { type EditFormat, formatFor } from "./formats.ts";
import { likeliestLine } from "./place.ts";
import { editsIn } from "./reduce.ts";
import { beforeLastEdit, type RewriteRegion, regionAround } from "./region.ts";

/** The privacy filter for a program's output, which `assist` owns. */
export type DiagnosticsFilter = (
  document: Document,
  messages: string[],
  recipient: { provider: string; leavesMachine: boolean },
) => Promise<string[]>;

export interface ModelSourceParts {
  workspace: Workspace;
  registry: ProviderRegistry;
  chain: FallbackChain;
  reporter: StatusReporter;
  filterDiagnostics: DiagnosticsFilter;
}

const MAX_DIAGNOSTICS = 3;
const MAX_DIAGNOSTIC_CHARS = 300;
/** The tokens that a reply may take beyond a copy of the region. */
const EXTRA_TOKENS = 96;
/** A whole reply is worth showing from a probability of about 0.35, which this power turns into 0.5. */
const PROBABILITY_POWER = 2 / 3;
const CONFIDENCE_WITHOUT_LOGPROBS = 0.6;

/** Asks a model to rewrite the lines where the next edit is likeliest. */
export class ModelSource implements NextEditSource {
  constructor(private readonly parts: ModelSourceParts) {}

  async propose(context: NextEditContext): Promise<NextEdit[]> {
    const { workspace, registry, chain, reporter } = this.parts;
    const { document, invoked, settings, signal, changes } = context;
    const { provider, model, trigger } = settings.next_edit;
    const mayBeAutomatic = changes.length > 0 && (trigger ? trigger === "auto" : provider !== undefined);
    if (!invoked && !mayBeAutomatic) return [];
    const ask = async ({ connection }: { connection?: Connection }, effective: Settings): Promise<NextEdit[]> => {
      if (!connection || (!invoked && !trigger && connection.capabilities.metered)) return [];
      if (await reasonToRefuse(workspace, { ...context, invoked: true }, true)) return [];
      return this.#ask(connection, { ...context, settings: effective });
    };
    try {
      if (!provider && !model) return await chain.tryEach(document, { invoked, isForChat: true }, ask);
      return await ask(
        await registry.choose(settings, { provider: provider ?? settings.completion.provider, model }),
        settings,
      );
    } catch (error) {
      signal.throwIfAborted();
      reporter.failed(error);
      return [];
    }
  }

  async #ask(connection: Connection, context: NextEditContext): Promise<NextEdit[]> {
    const { workspace } = this.parts;
    const { document, offset, invoked, settings, signal } = context;
    const obstacle = connection.chat.backoff.obstacle(invoked);
    if (obstacle && invoked) throw obstacle;
    if (obstacle) return [];
    const model = await unlessAborted(connection.readyWithin(settings.completion.timeout), signal);
    if (connection.leavesMachine && workspace.isLocalOnly(document.name)) throw notLocal(connection.endpoint.name);
    const format = formatFor(model, settings, document.language.lineComment ?? "#");
    const line = invoked || !format.followsCursor ? likeliestLine(context) : document.positionAt(offset).line;
    const region = regionAround(workspace, document, line, format);
    if (!region) return [];

    const examples = settings.context.edits
      ? recentExamples(workspace, document, connection.leavesMachine, format.examples)
      : [];
    const cursor = region.from <= offset && offset <= region.to ? offset : document.offsetAt({ line, character: 0 });
    const parts = {
      name: nameOf(workspace, document),
      examples,
      above: region.above,
      region: region.text,
      below: region.below,
      earlierRegion: beforeLastEdit(document, region, examples.at(-1)),
      cursor: Math.min(workspace.excerpt(document, region.from, cursor).length, region.text.length - 1),
      diagnostics: await this.#diagnosticsIn(region, connection, context),
    };
    const prompt = format.prompt(parts, defuser(format.markers));
    const request = {
      prompt,
      language: document.language.id,
      maxTokens: Math.ceil(region.text.length / LEAST_CHARS_PER_TOKEN) + EXTRA_TOKENS,
      stop: format.stop,
      temperature: 0,
      logprobs: prompt.kind !== "chat",
      // A failure here must not make completion back off, or shorten its prompts.
      isForChat: true,
    };
    const { text, ending, probability } = await callWhenFree(connection, request, context);
    signal.throwIfAborted();
    if (ending !== "stop") return [];
    const reply = dropReasoning(
      { text: toLf(text), ending },
      cursorContextAt(document.text, offset, document.language),
    );
    const rewritten = rewriteIn(reply.text, format);
    if (rewritten === undefined) return [];
    const confidence = probability === undefined ? CONFIDENCE_WITHOUT_LOGPROBS : probability ** PROBABILITY_POWER;
    return editsIn(rewritten, region, document.text).map((edit) => ({ ...edit, document, kind: "model", confidence }));
  }

  /** A line for each diagnostic in the region, with the code that it is about. */
  async #diagnosticsIn(
    region: RewriteRegion,
    connection: Connection,
    { document, diagnostics }: NextEditContext,
  ): Promise<string> {
    const lineOf = (at: number): number => document.positionAt(at).line;
    const code = region.text.split("\n");
    const inside = diagnostics
      .filter(({ range }) => range.from >= region.from && lineOf(range.from) - lineOf(region.from) < code.length - 1)
      .map(({ range, message }) => ({
        message,
        at: range.from,
        line: code[lineOf(range.from) - lineOf(region.from)] ?? "",
      }))
      // A message may quote its line's secret without the name that shows it to be one.
      .filter(({ at, line }) => line === lineAt(document.text, at))
      .slice(0, MAX_DIAGNOSTICS);
    if (inside.length === 0) return "";
    const recipient = { provider: connection.endpoint.name, leavesMachine: connection.leavesMachine };
    const messages = await this.parts.filterDiagnostics(
      document,
      inside.map((it) => it.message),
      recipient,
    );
    const shortened = messages.map((it) => it.replace(/\s+/g, " ").slice(0, MAX_DIAGNOSTIC_CHARS));
    return inside.map(({ line }, i) => `${shortened[i]} (at \`${line.trim()}\`)\n`).join("");
  }
}

/** The new region in a reply. Undefined if there is none, or a control token is in it. */
function rewriteIn(reply: string, format: EditFormat): string | undefined {
  const end = Math.min(...format.stop.map((it) => reply.indexOf(it)).filter((it) => it >= 0));
  const rewritten = format.regionIn(reply.slice(0, end));
  if (rewritten === undefined || defuser(format.markers)(rewritten) !== rewritten) return undefined;
  return restore(rewritten);
}
