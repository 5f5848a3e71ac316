import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { cursorContextAt, withoutIndent } from "../../../src/completion/postprocess/cursor-context.ts";
import type { ReplyLimits } from "../../../src/completion/postprocess/extent.ts";
import { type JoinedReply, joinReply } from "../../../src/completion/postprocess/join.ts";
import type { PartialReply } from "../../../src/completion/postprocess/partial-reply.ts";
import { postprocessor } from "../../../src/completion/postprocess/pipeline.ts";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { loadGrammar } from "../../../src/workspace/syntax.ts";

export interface Options {
  chat?: boolean;
  ending?: PartialReply["ending"];
  extent?: ReplyLimits["extent"];
  maxLines?: number;
}

export const chat = { chat: true };

/** The document once the final suggestion is accepted, or null. Each chunk's suggestion must extend the last. */
export function completed(
  id: string,
  marked: string,
  chunks: string[],
  { chat, ending = "stop", extent = "auto", maxLines = 100 }: Options = {},
) {
  const [before = "", after = ""] = marked.replaceAll("\r", "").split("█");
  const context = cursorContextAt(before + after, before.length, languageOf(undefined, id));
  const traits = { chatSaw: chat ? before : undefined, healedPrefix: "", tokens: [] };
  const postprocess = postprocessor(context, traits, { extent, maxLines });
  let shown: JoinedReply = { text: "", replaces: 0 };
  let start = before.length;
  for (let count = 1; !shown.ending; count++) {
    const raw = { text: chunks.slice(0, count).join(""), ending: count > chunks.length ? ending : undefined };
    const { replacedIndent = "", ...reply } = postprocess(raw);
    const next = joinReply(reply, replacedIndent ? withoutIndent(context) : context);
    if (!next.text.startsWith(shown.text)) throw new Error(`${JSON.stringify(shown.text)} was shown and taken back`);
    shown = next;
    start = before.length - replacedIndent.length;
  }
  return shown.text ? before.slice(0, start) + shown.text + after.slice(shown.replaces) : null;
}

/** The reply goes in just as it is. */
export const KEPT = Symbol("kept");

/** What is expected: the text inserted at the cursor, the whole document, or null for no suggestion. */
export type Case = [
  name: string,
  language: string,
  before: string,
  reply: string,
  expected: string | typeof KEPT | { is: string } | null,
  options?: Options,
];

function splitAt(text: string, cuts: number[]) {
  const ends = [0, ...cuts.map((it) => it % (text.length + 1)).sort((a, b) => a - b), text.length];
  return ends.slice(1).map((end, i) => text.slice(ends[i], end));
}

/** One test for each case, with the reply whole, a character at a time, and split at random. */
export function testCases(groups: Record<string, Case[]>) {
  const ids = Object.values(groups).flatMap((cases) => cases.map(([, id]) => id));
  beforeAll(() => Promise.all(ids.map((id) => loadGrammar(languageOf(undefined, id)))));
  const splits = fc.sample(fc.array(fc.nat(), { maxLength: 8 }), { seed: 1, numRuns: 4 });
  describe.each(Object.entries(groups))("%s", (_, cases) => {
    test.each(cases)("%s", (...[, id, before, reply, expected, options]: Case) => {
      const inserted = expected === KEPT ? reply : expected;
      const after = typeof inserted === "string" ? before.replace("█", () => inserted) : (inserted?.is ?? null);
      for (const chunks of [[reply], reply.split(""), ...splits.map((cuts) => splitAt(reply, cuts))])
        expect(completed(id, before, chunks, options)).toBe(after);
    });
  });
}
