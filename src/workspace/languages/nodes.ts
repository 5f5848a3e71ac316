/** Helpers for turning syntax nodes into declarations, shared by all languages. */
import type { Node } from "web-tree-sitter";
import type { Declaration } from "./modules.ts";

const MAX_SIGNATURE = 240;
const MAX_VALUE = 50;
const MAX_DOC = 140;

export function childrenOf(node: Node | null | undefined, ...types: string[]): Node[] {
  const children = node?.namedChildren ?? [];
  return types.length > 0 ? children.filter((child) => types.includes(child.type)) : children;
}

export function field(node: Node | null | undefined, name: string): Node | undefined {
  return node?.childForFieldName(name) ?? undefined;
}

export function unquote(node: Node | undefined): string {
  return node?.text.slice(1, -1) ?? "";
}

function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/\s*(?:\w{1,20}|[\ud800-\udbff])$/, "")}…` : text;
}

/** Code on one line, without its comments, cut short if it is long. */
export function oneLine(code: string, length = MAX_SIGNATURE): string {
  const line = code
    .slice(0, length * 20)
    .replace(/\/\*[\s\S]*?\*\/|(?<=\s)(?:\/\/|# |-- ).*(?=\n)/g, "")
    .replace(/(?<=[(<[])\s*\n\s*|,?\s*\n\s*(?=[)>\]])/g, "")
    .replace(/\s+/g, " ");
  return clip(line.trim(), length);
}

/** A node's text on one line, up to its `body` if it has one. */
export function headOf(node: Node, body?: Node): string {
  return oneLine(body ? node.text.slice(0, body.startIndex - node.startIndex) : node.text);
}

/** A node's text on one line up to its `value`, followed by the start of that value. */
export function headWithValue(node: Node, value?: Node): string {
  return value ? `${headOf(node, value)} ${oneLine(value.text, MAX_VALUE)}` : headOf(node);
}

export function firstSentence(comment: string): string | undefined {
  const prose = comment
    .slice(0, 1000)
    .replace(/\*+\/\s*$|<\/?summary>/g, "")
    .replace(/^[ \t]*(?:\/\*+!?|\/\/+!?|\*+|#+|--+) ?/gm, "")
    .trim();
  const [paragraph = ""] = prose.split(/\n\s*\n|(?:^|\n)\s*(?:@(?!deprecated)|:param)|(?<=(?<!\be\.g|\bi\.e)[.!?])\s/);
  return /\p{L}/u.test(paragraph) ? clip(paragraph.replace(/\s+/g, " "), MAX_DOC) : undefined;
}

/** The first sentence of the comments on the lines just above `node`, past any attributes. */
export function docOf(node: Node): string | undefined {
  const comments: string[] = [];
  let below = node;
  for (let above = node.previousNamedSibling; above; above = above.previousNamedSibling) {
    if (!/comment|attribute|decorator/.test(above.type) || above.endPosition.row < below.startPosition.row - 1) break;
    const before = above.previousSibling;
    const trails = before && before.endPosition.column > 0 && before.endPosition.row === above.startPosition.row;
    if (trails) break;
    if (above.type.includes("comment")) comments.unshift(above.text.trimEnd());
    below = above;
  }
  return firstSentence(comments.join("\n"));
}

/** A list with the declaration of `name`, or an empty one when half-typed code has no name yet. */
export function declare(name: Node | undefined, rest: Omit<Declaration, "name" | "line">): Declaration[] {
  return name?.text ? [{ name: name.text, line: name.startPosition.row, ...rest }] : [];
}

/** Attaches the comment above `statement` to the first of its declarations. */
export function documented(statement: Node, declarations: Declaration[]): Declaration[] {
  const [first] = declarations;
  if (first) first.doc ??= docOf(statement);
  return declarations;
}
