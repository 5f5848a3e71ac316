import type { Tree } from "web-tree-sitter";
import type { Node } from "../../../workspace/syntax.ts";

const parentsByTree = new WeakMap<Tree, Map<number, Node | null>>();

/** `Node.parent`, remembered: tree-sitter finds a parent by descending from the root each time. */
export function parentOf(node: Node): Node | null {
  const parents = parentsByTree.get(node.tree) ?? new Map<number, Node | null>();
  parentsByTree.set(node.tree, parents);
  if (!parents.has(node.id)) parents.set(node.id, node.parent);
  return parents.get(node.id) ?? null;
}
