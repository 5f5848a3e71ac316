import type { Edit, Point, Tree } from "web-tree-sitter";
import type { Language } from "./languages/language.ts";
import { type Node, parseTree } from "./syntax.ts";
import { lineStart } from "./text.ts";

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
  const shorter = Math.min(before.length, after.length);
  const head = sharedLength(shorter, (from, to) => before.slice(from, to) === after.slice(from, to));
  const fromEnd = (text: string, from: number, to: number): string => text.slice(text.length - to, text.length - from);
  const tail = sharedLength(shorter - head, (from, to) => fromEnd(before, from, to) === fromEnd(after, from, to));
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

/** Compares slices of halving size, which is far quicker in a long text than a loop over its characters. */
function sharedLength(most: number, isShared: (from: number, to: number) => boolean): number {
  let length = 0;
  for (let step = 4096; step >= 1; step /= 2)
    while (length + step <= most && isShared(length, length + step)) length += step;
  return length;
}

function pointAt(text: string, offset: number): Point {
  let row = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) row++;
  return { row, column: offset - lineStart(text, offset) };
}
