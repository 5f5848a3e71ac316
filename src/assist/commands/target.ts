import { UserError } from "../../util/user-error.ts";
import { Document } from "../../workspace/document.ts";
import { scriptsOnly } from "../../workspace/languages/component.ts";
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
  /** The editor's diagnostics in the span, each as a line of text. */
  diagnostics?: string[];
}

/** Parsing blocks the server, so in a larger file the target is the whole file. */
const MAX_PARSED_CHARS = 400_000;
const FUNCTION =
  /^(?:(?:generator_)?function|(?:singleton_)?method|constructor|arrow_function)(?:_(?:definition|declaration|item|expression))?$/;
/** Nodes that count as part of the function in them, as in `export const f = () => …` or a decorated definition. */
const WRAPPER =
  /^(?:export_statement|decorated_definition|template_declaration|(?:lexical|variable)_declaration|variable_declarator|(?:public_)?field_definition)$/;

export function copyOf({ uri, language }: Document, text: string): Document {
  return new Document(uri, language.id, text);
}

/** The whole document, less its final line ends, which a model's reply would lose. */
export function wholeOf(document: Document): Target {
  const to = lengthWithoutLineEnds(document.text);
  return { document, from: 0, to, cursor: to, isSelected: false };
}

export function selectionOf(document: Document, { from, to }: Span): Target {
  const end = from + lengthWithoutLineEnds(document.text.slice(from, to));
  return { document, from, to: end, cursor: end, isSelected: true };
}

/** A loop, because a pattern anchored at the end is quadratic on long runs of blank lines. */
function lengthWithoutLineEnds(text: string): number {
  let length = text.length;
  while (text[length - 1] === "\n") length--;
  return length;
}

export async function targetAt(live: Document, span: Span): Promise<Target> {
  const document = copyOf(live, live.text);
  if (span.to > span.from) return selectionOf(document, span);
  return { ...wholeOf(document), ...(await functionAround(document, span.from)), cursor: span.from };
}

/** The whole lines of the function at `offset`. A callback counts as part of the function that passes it. */
export async function functionAround({ text, language }: Document, offset: number): Promise<Span | undefined> {
  if (text.length > MAX_PARSED_CHARS) return undefined;
  await loadGrammar(language);
  const line = text.slice(lineStart(text, offset), lineEnd(text, offset));
  const at = Math.min(
    Math.max(offset, lineStart(text, offset) + line.search(/\S|$/)),
    lineStart(text, offset) + Math.max(0, line.trimEnd().length - 1),
  );
  return withTree(language, language.hasScriptBlocks ? scriptsOnly(text) : text, (root) => {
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

/** The node directly below a comment and the comments that follow it. */
function belowComments(comment: Node): Node | undefined {
  const siblings = comment.parent?.namedChildren ?? [];
  let above = comment;
  for (const node of siblings.filter((it) => it.startIndex > comment.startIndex)) {
    if (node.startPosition.row > above.endPosition.row + 1) return undefined;
    if (!/comment/.test(node.type)) return node;
    above = node;
  }
  return undefined;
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
