import type { Edit, Point, Tree } from "web-tree-sitter";
import type { Language } from "./languages/language.ts";
import { type Node, parseTree } from "./syntax.ts";
import { commonPrefixLength, lineStart } from "./text.ts";

/** Keeps the last syntax tree, so that parsing a text that differs little from the last one takes little time. */
export class ReusedTree {
  #last: { language: Language; text: string; tree: Tree } | undefined;

  /** The nodes are valid until the next call. Undefined when the grammar is not loaded, or the text takes too long. */
  parse(language: Language, text: string): Node | undefined {
    const last = this.#last;
    const previous = last?.language === language ? last : undefined;
    if (previous?.text === text) return previous.tree.rootNode;
    previous?.tree.edit(treeEdit(previous.text, text));
    const tree = parseTree(language, text, previous?.tree);
    last?.tree.delete();
    this.#last = tree && { language, text, tree };
    return tree?.rootNode;
  }
}

function treeEdit(before: string, after: string): Edit {
  const head = commonPrefixLength(before, after);
  const longest = Math.min(before.length, after.length) - head;
  let tail = 0;
  while (tail < longest && before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail))
    tail++;
  const [oldEndIndex, newEndIndex] = [before.length - tail, after.length - tail];
  // `Tree.edit` reads only these fields, and importing the class would load the library at start-up.
  return {
    startIndex: head,
    oldEndIndex,
    newEndIndex,
    startPosition: pointAt(before, head),
    oldEndPosition: pointAt(before, oldEndIndex),
    newEndPosition: pointAt(after, newEndIndex),
  } as Edit;
}

function pointAt(text: string, offset: number): Point {
  let row = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) row++;
  return { row, column: offset - lineStart(text, offset) };
}
