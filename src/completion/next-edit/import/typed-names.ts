import { lineEnd, lineStart } from "../../../workspace/text.ts";
import type { NextEditContext } from "../types.ts";

export interface TypedName {
  name: string;
  at: number;
  /** The name after it, as in `name.member` or `name::member`. */
  member: string | undefined;
}

/** One line may need several imports, and each one accepted is a change of its own. */
const MAX_CHANGES = 6;
const MAX_CHARS = 4000;
const MAX_NAMES = 80;
/** A name that is not a member of something, with the member that follows it. */
const NAME = /(?<![\p{L}\p{N}_$]|[^.]\.|::)[\p{L}_$][\p{L}\p{N}_$]*(?=(?:\s*(?:\.|::)([\p{L}\p{N}_$]+))?)/gu;

/** The names that recent changes brought in, nearest to the cursor first. On request, the cursor's line counts too. */
export function typedNames({ document: { text }, offset, changes, invoked }: NextEditContext): TypedName[] {
  const cursorLine = { range: { from: lineStart(text, offset), to: lineEnd(text, offset) }, before: [] };
  const names = [...(invoked ? [cursorLine] : []), ...changes.slice(0, MAX_CHANGES)].flatMap(({ range, before }) => {
    const known = new Set(namesIn(before.join("\n").slice(0, MAX_CHARS), 0).map(labelOf));
    return namesIn(text.slice(range.from, Math.min(range.to, range.from + MAX_CHARS)), range.from)
      .filter((it) => !known.has(labelOf(it)))
      .sort((a, b) => Math.abs(a.at - offset) - Math.abs(b.at - offset));
  });
  return names.slice(0, MAX_NAMES);
}

function namesIn(text: string, start: number): TypedName[] {
  return [...text.matchAll(NAME)].map(({ 0: name, 1: member, index }) => ({ name, member, at: start + index }));
}

/** A change from `util.a` to `util.b` counts as new, because the package that is meant may depend on the member. */
function labelOf({ name, member = "" }: TypedName): string {
  return `${name}.${member}`;
}
