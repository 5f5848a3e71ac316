import { indentOf, isBlank, lineStart } from "../../workspace/text.ts";
import type { Target } from "../commands/target.ts";
import type { Original } from "./judge.ts";
import { sectionsOfBoth } from "./sections.ts";

// A model may repeat text from outside the selection, which would then be in the file twice.

/** Describes a target as the `Original` that replies are judged against. `masked` is its text as the model saw it. */
export function originalOf({ document: { text, language }, from, to }: Target, masked: string): Original {
  // A selection that starts after a line's indent is compared as if it included that indent.
  const lead = text.slice(lineStart(text, from), from);
  return { text: indentOf(lead) + masked, language, above: text.slice(0, from), below: text.slice(to) };
}

/** Drops all the text above the original from the start of `code`, and all below it from the end, if they are there. */
export function withoutSurroundings(code: string, { text, above = "", below = "" }: Original): string {
  const rows = code.split("\n");
  const own = text.split("\n");
  const start = countRepeated(rows, above.split("\n"), own);
  const end = countRepeated(rows.toReversed(), below.split("\n").reverse(), own.toReversed());
  return start + end < rows.length ? rows.slice(start, rows.length - end).join("\n") : code;
}

/** Whether `code` adds a definition that the file has outside the original. */
export function redefinesSurroundings(code: string, { text, language, above = "", below = "" }: Original): boolean {
  if (isBlank(above + below)) return false;
  const outside = new Set(`${above}\n${below}`.split("\n"));
  const rows = code.split("\n");
  const [, sections] = sectionsOfBoth(text, code, language);
  return sections.some(
    ({ isDefinition, name, head }) => isDefinition && name && head.isUnshared && outside.has(rows[head.row] ?? ""),
  );
}

/** How many of `rows` repeat all of `outside`, blank lines apart. Zero if the original starts the same way itself. */
function countRepeated(rows: string[], outside: string[], own: string[]): number {
  const wanted = outside.flatMap((it) => it.trim() || []);
  const lengthIn = (lines: string[]): number => {
    const filled = lines.flatMap((it, row) => (isBlank(it) ? [] : { text: it.trim(), row }));
    return wanted.every((it, i) => filled[i]?.text === it) ? (filled[wanted.length - 1]?.row ?? -1) + 1 : 0;
  };
  return wanted.some((it) => /\w/.test(it)) && lengthIn(own) === 0 ? lengthIn(rows) : 0;
}
