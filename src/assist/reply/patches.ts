import { indentOf, isBlank } from "../../workspace/text.ts";
import { type Judgement, judge, type Original } from "./judge.ts";

// Replies that name the lines they change: search-and-replace blocks, and unified diffs.

interface LineReplacement {
  before: string[];
  after: string[];
  /** The row at which a diff's hunk says that it starts. It only decides between several exact matches. */
  row?: number;
}

const SEARCH = /^<{5,} ?SEARCH/m;
const HUNK_HEADER = /^@@(?: -(\d+)|.*@@|$)/m;
const FILE_HEADER = /^--- \S.*\n\+\+\+ \S/m;
/** Each replacement reads the whole original, so their number is bounded. */
const MAX_REPLACEMENTS = 500;

/** Applies a reply that is a patch. Undefined if it is not one, or if the original itself looks like such a patch. */
export function patched(reply: string, original: Original): Judgement | undefined {
  const isIn = (form: RegExp): boolean => form.test(reply) && !form.test(original.text);
  const isDiff = !HUNK_HEADER.test(original.text) && [HUNK_HEADER, FILE_HEADER, /^```(?:diff|patch)$/m].some(isIn);
  if (!isIn(SEARCH) && !isDiff) return undefined;
  const replacements = isIn(SEARCH) ? searchBlocksIn(reply) : hunksIn(reply);
  if (!replacements) return { problem: "The reply was cut off: a block has no end." };
  if (replacements.length === 0) return { problem: "The reply is a diff that changes nothing." };
  if (replacements.length > MAX_REPLACEMENTS) return { problem: `The reply has over ${MAX_REPLACEMENTS} changes.` };

  let rows = original.text.split("\n");
  const rowCount = rows.length;
  for (const { before, after, row } of replacements) {
    const starts = startsOf(before, rows);
    const start =
      starts.length === 1 ? starts[0] : starts.find((it) => it === (row ?? Number.NaN) + rows.length - rowCount);
    if (start === undefined)
      return {
        problem: `The reply would replace lines that ${starts.length ? "occur more than once" : "are not there"}.`,
      };
    const found = rows.slice(start, start + before.length);
    const code = reindented(after, before, found).join("\n");
    const judged = judge(code, { ...original, text: found.join("\n"), missingText: "deleted" });
    if ("problem" in judged) return judged;
    rows = rows
      .slice(0, start)
      .concat(after.length > 0 ? judged.code.split("\n") : [], rows.slice(start + before.length));
  }
  return { code: rows.join("\n") };
}

/** Applies code that is a diff with no header: its lines start with a space, a plus or a minus, as the original's don't. */
export function patchedByBareDiff(code: string, original: Original): Judgement | undefined {
  const hasSigns = (text: string): boolean => /^\+(?!\+)/m.test(text) && /^[- ]/m.test(text);
  const isDiff = hasSigns(code) && !/^[^-+ \n]/m.test(code) && !/^ *\+/m.test(original.text);
  return isDiff ? patched(`@@\n${code}`, original) : undefined;
}

/** The search-and-replace blocks in a reply. Undefined if one of them is unfinished. */
function searchBlocksIn(reply: string): LineReplacement[] | undefined {
  const blocks: LineReplacement[] = [];
  let side: "before" | "after" | undefined;
  for (const row of reply.split("\n")) {
    if (SEARCH.test(row)) {
      if (side) return undefined;
      blocks.push({ before: [], after: [] });
      side = "before";
    } else if (side === "before" && /^={5,}$/.test(row.trimEnd())) side = "after";
    else if (side === "after" && /^>{5,} ?REPLACE/.test(row)) side = undefined;
    else if (side) blocks.at(-1)?.[side].push(row);
  }
  return side ? undefined : blocks;
}

/** The hunks of a unified diff. Models miscount lines, so a hunk ends at the first line that is not part of a diff. */
function hunksIn(reply: string): LineReplacement[] {
  const hunks: LineReplacement[] = [];
  const rows = reply.split("\n");
  let hunk: LineReplacement | undefined;
  for (const [i, row] of rows.entries()) {
    const header = HUNK_HEADER.exec(row);
    const isFileHeader = FILE_HEADER.test(`${rows[i - 1]}\n${row}`);
    if (header || isFileHeader || /^```(?:diff|patch)$/.test(row)) {
      hunk = { before: [], after: [], row: header?.[1] ? Number(header[1]) - 1 : undefined };
      hunks.push(hunk);
    } else if (!/^(?:[-+ \\]|$)/.test(row) || FILE_HEADER.test(`${row}\n${rows[i + 1]}`)) hunk = undefined;
    else if (!row.startsWith("\\")) {
      if (!row.startsWith("+")) hunk?.before.push(row.slice(1));
      if (!row.startsWith("-")) hunk?.after.push(row.slice(1));
    }
  }
  for (const { before, after } of hunks)
    while (before.at(-1) === "" && after.at(-1) === "") for (const side of [before, after]) side.pop();
  return hunks.filter(({ before, after }) => before.length !== after.length || before.some((it, i) => it !== after[i]));
}

/** The rows at which `wanted` starts: exactly, or failing that, apart from the white space around each line. */
function startsOf(wanted: string[], rows: string[]): number[] {
  if (wanted.length === 0) return [];
  const exact = occurrences(wanted, rows);
  const trimmed = (lines: string[]): string[] => lines.map((it) => it.trim());
  return exact.length > 0 ? exact : occurrences(trimmed(wanted), trimmed(rows));
}

/** Knuth-Morris-Pratt, which stays linear on files of repeated lines. */
function occurrences(wanted: string[], rows: string[]): number[] {
  const all = [...wanted, undefined, ...rows];
  const matched = [0];
  for (let i = 1; i < all.length; i++) {
    let length = matched[i - 1] ?? 0;
    while (length > 0 && all[i] !== all[length]) length = matched[length - 1] ?? 0;
    matched.push(all[i] === all[length] ? length + 1 : 0);
  }
  return matched.flatMap((length, i) => (length === wanted.length ? i - 2 * wanted.length : []));
}

/** Corrects the indent of new lines when the reply quoted the old lines with the wrong indent. */
function reindented(after: string[], quoted: string[], found: string[]): string[] {
  const first = quoted.findIndex((it) => !isBlank(it));
  const [from, to] = [indentOf(quoted[first] ?? ""), indentOf(found[first] ?? "")];
  return after.map((it) => (!isBlank(it) && it.startsWith(from) ? to + it.slice(from.length) : it));
}
