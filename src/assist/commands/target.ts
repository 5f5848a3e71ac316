import { UserError } from "../../util/user-error.ts";
import { Document } from "../../workspace/document.ts";
import { loadGrammar, type Node, withTree } from "../../workspace/syntax.ts";
import { lineEnd, lineStart } from "../../workspace/text.ts";

export interface Span {
  from: number;
  to: number;
}

/** What a command works on. */
export interface Target extends Span {
  /** A copy, which the user's later edits don't reach. */
  document: Document;
  cursor: number;
  /** The user chose the span, which otherwise is the enclosing function, or the file. */
  isSelected: boolean;
  /** Each as a line of text. */
  diagnostics?: string[];
}

/** Parsing blocks, so a larger file is taken whole. */
const MAX_PARSED_CHARS = 400_000;
const FUNCTION =
  /^(?:(?:generator_)?function|(?:singleton_)?method|constructor|arrow_function)(?:_(?:definition|declaration|item|expression))?$/;
/** What a function may be the whole point of: `export const f = () => …`, or a decorated definition. */
const WRAPPER =
  /^(?:export_statement|decorated_definition|template_declaration|(?:lexical|variable)_declaration|variable_declarator|(?:public_)?field_definition)$/;

export function copyOf({ uri, language }: Document, text: string): Document {
  return new Document(uri, language.id, text);
}

/** Without the last line's end, which a model's reply would lose. */
export function wholeOf(document: Document): Target {
  const to = document.text.replace(/\n+$/, "").length;
  return { document, from: 0, to, cursor: to, isSelected: false };
}

export function selectionOf(document: Document, { from, to }: Span): Target {
  const end = from + document.text.slice(from, to).replace(/\n+$/, "").length;
  return { document, from, to: end, cursor: end, isSelected: true };
}

export async function targetAt(live: Document, span: Span): Promise<Target> {
  const document = copyOf(live, live.text);
  if (span.to > span.from) return selectionOf(document, span);
  return { ...wholeOf(document), ...(await functionAround(document, span.from)), cursor: span.from };
}

/** Whole lines. A callback is part of the function that passes it. */
export async function functionAround({ text, language }: Document, offset: number): Promise<Span | undefined> {
  if (text.length > MAX_PARSED_CHARS) return undefined;
  await loadGrammar(language);
  const line = text.slice(lineStart(text, offset), lineEnd(text, offset));
  const at = Math.min(
    Math.max(offset, lineStart(text, offset) + line.search(/\S|$/)),
    lineStart(text, offset) + Math.max(0, line.trimEnd().length - 1),
  );
  return withTree(language, text, (root) => {
    const here = root.descendantForIndex(at, at + 1);
    const documented = here && /comment/.test(here.type) && belowComments(here);
    if (here && documented && holdsFunction(documented))
      return { from: lineStart(text, here.startIndex), to: lineEnd(text, documented.endIndex - 1) };
    for (let node: Node | null = here; node; node = node.parent) {
      if (!holdsFunction(node)) continue;
      while (node.parent && WRAPPER.test(node.parent.type)) node = node.parent;
      const from = lineStart(text, node.startIndex);
      if (text.slice(from, node.startIndex).trim() === "" && node.parent?.type !== "arguments")
        return { from, to: lineEnd(text, node.endIndex - 1) };
    }
    return undefined;
  });
}

/** What a comment stands right above. */
function belowComments(node: Node): Node | undefined {
  const next = node.nextNamedSibling;
  if (!next || next.startPosition.row > node.endPosition.row + 1) return undefined;
  return /comment/.test(next.type) ? belowComments(next) : next;
}

function holdsFunction(node: Node): boolean {
  if (node.isNamed && FUNCTION.test(node.type)) return true;
  return WRAPPER.test(node.type) && node.namedChildren.some((it) => it && holdsFunction(it));
}

/** Lines count from 1. */
export function spanOfLines(document: Document, [first, last]: [number, number], name: string): Span {
  const count = document.positionAt(document.text.replace(/\n$/, "").length).line + 1;
  if (first < 1 || last < first || last > count)
    throw new UserError(`${name} has lines 1 to ${count}, so ${first}-${last} is no range of it.`);
  const startOf = (line: number): number => document.offsetAt({ line: line - 1, character: 0 });
  return { from: startOf(first), to: lineEnd(document.text, startOf(last)) };
}
