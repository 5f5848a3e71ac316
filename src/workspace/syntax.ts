import { readFileSync } from "node:fs";
import type { Node, Parser } from "web-tree-sitter";
import { PACKAGE_ROOT } from "../util/package-root.ts";
import type { Language } from "./languages/language.ts";

export type { Node } from "web-tree-sitter";

const GRAMMARS = new URL("dist/grammars/", PACKAGE_ROOT);
const PARSE_LIMIT_MS = 500;

let runtime: Promise<typeof import("web-tree-sitter")> | undefined;
const loading = new Map<string, Promise<void>>();
const parsers = new Map<string, Parser>();

async function startRuntime(): Promise<typeof import("web-tree-sitter")> {
  const treeSitter = await import("web-tree-sitter");
  await treeSitter.Parser.init({ wasmBinary: readFileSync(new URL("web-tree-sitter.wasm", GRAMMARS)) } as never);
  return treeSitter;
}

async function load(grammar: string): Promise<void> {
  runtime ??= startRuntime();
  const treeSitter = await runtime;
  const language = await treeSitter.Language.load(readFileSync(new URL(`tree-sitter-${grammar}.wasm`, GRAMMARS)));
  parsers.set(grammar, new treeSitter.Parser().setLanguage(language));
}

export async function loadGrammar({ grammar }: Language): Promise<void> {
  if (!grammar) return;
  if (!loading.has(grammar)) loading.set(grammar, load(grammar));
  await loading.get(grammar);
}

/**
 * Parses `text` and lends the tree to `read`; its nodes are freed afterwards. Their indexes count UTF-16 units.
 * Undefined when the language's grammar is not loaded, or the text takes too long.
 */
export function withTree<T>(language: Language, text: string, read: (root: Node) => T): T | undefined {
  const parser = parsers.get(language.grammar ?? "");
  if (!parser) return undefined;
  const deadline = performance.now() + PARSE_LIMIT_MS;
  const tree = parser.parse(text, null, { progressCallback: () => performance.now() > deadline });
  if (!tree) {
    parser.reset();
    return undefined;
  }
  try {
    return read(tree.rootNode);
  } finally {
    tree.delete();
  }
}
