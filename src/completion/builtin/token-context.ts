import { isBlank, lineEnd, lineStart } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { TokenContextAt } from "../model/token-choice.ts";
import type { Job } from "../request.ts";
import type { LinePredictor, LineQuery } from "./predictor.ts";

const NEARBY_CHARS = 12_000;

/**
 * Gives the reranker the n-grams around a job's cursor, for a reply that starts with `healedPrefix`. The n-grams steer
 * what is sent to the model next, so they come from text with its secrets masked.
 */
export function tokenContexts(
  workspace: Workspace,
  predictor: LinePredictor,
  { document, view }: Job,
  { path, allows }: Pick<LineQuery, "path" | "allows">,
  healedPrefix: string,
): TokenContextAt {
  let around: { above: string; below: string } | undefined;
  return (written, typed) => {
    const { text, offset } = view;
    const excerpt = (from: number, to: number): string => workspace.excerpt(document, from, to, text);
    const end = lineEnd(text, offset);
    // On a blank line, the reply brings its own indent unless that is the healed prefix.
    const head = text.slice(lineStart(text, offset), offset);
    const unsent = healedPrefix || (isBlank(head) ? head : "");
    around ??= {
      above: excerpt(Math.max(0, offset - NEARBY_CHARS), offset - unsent.length),
      below: excerpt(end, Math.min(text.length, end + NEARBY_CHARS)),
    };
    const before = around.above + written;
    const start = lineStart(before, before.length);
    const query = { path, allows, text: before + typed + around.below, offset: before.length + typed.length };
    const continuations = predictor.continuations(query);
    return (
      continuations && {
        line: before.slice(start),
        typed,
        ngramChance: (added) => continuations.chanceOf(added),
        nearbyText: before.slice(0, start) + around.below,
      }
    );
  };
}
