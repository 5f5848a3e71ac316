import type { Document } from "../../../workspace/document.ts";
import type { Workspace } from "../../../workspace/workspace.ts";
import type { OffsetRange } from "../types.ts";
import type { EditExample } from "./examples.ts";
import type { EditFormat } from "./formats.ts";

/** The lines that a model is to rewrite. */
export interface RewriteRegion extends OffsetRange {
  /** Its lines and those around it, with secrets masked. Each ends with a line end, even at the end of the file. */
  text: string;
  above: string;
  below: string;
}

const MAX_REGION_CHARS = 3000;
const MAX_CONTEXT_CHARS = 3000;

/** Undefined if the lines around `line` are blank, or too long for a model to copy. */
export function regionAround(
  workspace: Workspace,
  document: Document,
  line: number,
  { lines }: EditFormat,
): RewriteRegion | undefined {
  const startOf = (at: number): number => (at < 0 ? 0 : document.offsetAt({ line: at, character: 0 }));
  const [from, to] = [startOf(line - lines.above), startOf(line + lines.below + 1)];
  if (to - from > MAX_REGION_CHARS || !document.text.slice(from, to).trim()) return undefined;
  const masked = (start: number, end: number): string =>
    end - start > MAX_CONTEXT_CHARS ? "" : withLineEnd(workspace.excerpt(document, start, end));
  const above = masked(startOf(line - lines.above - lines.context), from);
  return {
    from,
    to,
    above,
    text: masked(from, to),
    below: masked(to, startOf(line + lines.below + 1 + lines.context)),
  };
}

/** The region's masked text with the last edit taken back, if that edit is inside it. */
export function beforeLastEdit(document: Document, region: RewriteRegion, last: EditExample | undefined): string {
  const hunk = last?.recorded.document === document ? last.recorded.hunk : undefined;
  if (!hunk || hunk.from < region.from || hunk.to > region.to) return region.text;
  const [top = 0, first = 0, end = 0] = [region.from, hunk.from, hunk.to].map((it) => document.positionAt(it).line);
  return region.text
    .split("\n")
    .toSpliced(first - top, end - first + 1, hunk.before)
    .join("\n");
}

export function withLineEnd(text: string): string {
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}
