/** Adds a name to the list of an import statement, in the order and layout that the list has. */
import { indentOf, lineAt, lineEnd, lineStart } from "../../text.ts";
import type { ImportEdit, ImportingFile } from "./writer.ts";

export interface ListItem {
  from: number;
  to: number;
  text: string;
}

/** Maps an item to the text that it is sorted by. */
export type SortKey = (item: string) => string;

const USUAL_WIDTHS = [80, 88, 100, 120];

export const caseless: SortKey = (item) => item.toLowerCase();
export const byCodePoint: SortKey = (item) => item;

/** The items between `from` and `to`, split at the commas outside braces. Comments are left out. */
export function itemsIn(text: string, from = 0, to = text.length): ListItem[] {
  const items: ListItem[] = [];
  let depth = 0;
  let item: ListItem | undefined;
  for (const { 0: token, index } of text.slice(from, to).matchAll(/(?:\/\/|#\s).*|\/\*[\s\S]*?\*\/|[^\s\\]/g)) {
    if (token === "," && depth === 0) item = undefined;
    else if (token.length === 1) {
      if (!item) {
        item = { from: from + index, to: 0, text: "" };
        items.push(item);
      }
      item.to = from + index + 1;
      depth += Number(token === "{") - Number(token === "}");
    }
  }
  return items.map((it) => ({ ...it, text: text.slice(it.from, it.to) }));
}

/** How many neighbours in a list are in the wrong order. */
export function disorder(list: string[], key: SortKey): number {
  const keys = list.map(key);
  return keys.filter((it, i) => it < (keys[i - 1] ?? "")).length;
}

/** The first of `keys` among those that explain the order of `lists` best. */
export function bestKey(keys: SortKey[], lists: string[][]): SortKey {
  const faults = keys.map((key) => lists.reduce((sum, list) => sum + disorder(list, key), 0));
  return keys[faults.indexOf(Math.min(...faults))] ?? caseless;
}

/** The innermost lists in the file's imports and its neighbours'. */
export function listsOf({ statements, nearby }: ImportingFile): string[][] {
  return [...statements, ...nearby]
    .flatMap(({ text }) => [...text.matchAll(/\{([^{}]*)\}|^\s*from \S+ import \(?([^)]*)/g)])
    .map(([, braced, plain]) => itemsIn(braced ?? plain ?? "").map((it) => it.text));
}

/** Inserts `name` among `items`, which is not empty: in order if they are sorted, and otherwise last. */
export function addToList(file: ImportingFile, items: ListItem[], name: string, keys: SortKey[]): ImportEdit {
  const { text } = file;
  const names = items.map((it) => it.text);
  const fitting = keys.filter((it) => disorder(names, it) === 0);
  const key = bestKey(fitting, listsOf(file));
  const next = fitting.length > 0 ? items.find((it) => key(it.text) > key(name)) : undefined;
  const beside = next ?? (items.at(-1) as ListItem);
  const startsLine = (item: ListItem): boolean => !text.slice(lineStart(text, item.from), item.from).trim();
  const lineBreak = `\n${indentOf(lineAt(text, beside.from))}`;
  // rustfmt gives each path in a list its own line, and fills lines with the plain names.
  const isPath = (item: string): boolean => item.includes("::");
  const hasOwnLines = names.some(isPath) ? isPath(name) || isPath(beside.text) : items.every(startsLine);
  const isColumn = hasOwnLines && startsLine(beside) && !lineAt(text, beside.from).endsWith("\\");
  const separator = isColumn ? `,${lineBreak}` : ", ";
  if (next) return insertion(next.from, name + separator);
  // A comment at the end of the last line stays with its item.
  if (isColumn && text[beside.to] === ",") return insertion(lineEnd(text, beside.to), `${lineBreak}${name},`);
  return insertion(beside.to, separator + name);
}

/** As `edit`, unless it makes a one-line list too long. Then the list, `from`–`to`, gets a line for each item. */
export function wrapped(
  file: ImportingFile,
  edit: ImportEdit,
  { from, to }: ImportEdit["range"],
  [open, close]: string,
): ImportEdit {
  const { text } = file;
  const line = lineAt(text, from);
  const width = widthOf(file);
  if (to > lineEnd(text, from) || line.length > width || line.length + edit.text.length <= width) return edit;
  const list = text.slice(from, edit.range.from) + edit.text + text.slice(edit.range.to, to);
  const indent = indentOf(line);
  const step = /[{:(]\n([ \t]+)/.exec(text)?.[1] ?? "    ";
  const lines = itemsIn(list.replace(/^[{(]|[})]$/g, "")).map((it) => `${indent}${step}${it.text},\n`);
  return { range: { from, to }, text: `${open}\n${lines.join("")}${indent}${close}` };
}

/** The formatter's line width: above the longest list that it left on one line, and below the shortest that it broke. */
function widthOf({ text, statements, nearby }: ImportingFile): number {
  const examples = [...statements, ...nearby].map((it) => it.text);
  const lines = [text, ...examples].flatMap((it) => it.split("\n"));
  const longest = lines.reduce((most, it) => (/\w, \w/.test(it) ? Math.max(most, it.length) : most), 0);
  const broken = examples.filter((it) => it.includes("\n")).map((it) => it.replace(/\s+/g, " ").length);
  const possible = USUAL_WIDTHS.filter((it) => it >= longest);
  const isNarrow = Math.min(...broken) <= (USUAL_WIDTHS[1] ?? 0);
  return possible.find((it) => isNarrow || it !== USUAL_WIDTHS[0]) ?? Number.POSITIVE_INFINITY;
}

export function insertion(at: number, text: string): ImportEdit {
  return { range: { from: at, to: at }, text };
}
