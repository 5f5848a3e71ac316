import { indentOf, isBlank, lineEnd, lineStart } from "../../workspace/text.ts";

/** Splits text into its leading blank lines, the lines between, and its trailing blank lines. */
function splitBlankEdges(text: string): [leading: string, body: string, trailing: string] {
  if (isBlank(text)) return ["", "", ""];
  const start = lineStart(text, text.length - text.trimStart().length);
  const end = lineEnd(text, text.trimEnd().length);
  return [text.slice(0, start), text.slice(start, end), text.slice(end)];
}

export function withoutBlankEdges(text: string): string {
  return splitBlankEdges(text)[1];
}

/** Adds `indent` to each line that is not blank. */
export function indented(code: string, indent: string): string {
  return code
    .split("\n")
    .map((line) => (isBlank(line) ? line : indent + line))
    .join("\n");
}

/**
 * Fits code to the place of `original`. A reply can't show blank lines at its ends, so the original's stay.
 * Models also drop a method's indent, from all of its lines or from the first alone, so that is put back.
 */
export function indentedLike(original: string, code: string): string {
  const [leading, body, trailing] = splitBlankEdges(original);
  return leading + withIndentOf(body.split("\n"), withoutBlankEdges(code)) + trailing;
}

function withIndentOf(old: string[], code: string): string {
  const lines = code.split("\n");
  const [indent, oldFirst = "", newFirst = ""] = [leastIndent(old), old[0], lines[0]];
  if (!indent || leastIndent(lines) !== "") return code;
  const restIndent = leastIndent(old.slice(1));
  const opensBlock = (line: string): boolean => /[:{([]$/.test(line);
  const lacksFirstIndentOnly =
    lines.length > 1 &&
    leastIndent(lines.slice(1)) === restIndent &&
    (restIndent !== indent || !opensBlock(newFirst) || opensBlock(oldFirst));
  return lacksFirstIndentOnly ? indentOf(oldFirst) + code : indented(code, indent);
}

function leastIndent(lines: string[]): string | undefined {
  const indents = lines.filter((it) => !isBlank(it)).map(indentOf);
  return indents.reduce<string | undefined>((a, b) => (a !== undefined && a.length <= b.length ? a : b), undefined);
}
