import { readFileSync } from "node:fs";
import type { Node, Parser, Tree } from "web-tree-sitter";
import { PACKAGE_ROOT } from "../util/package-root.ts";
import type { Language } from "./languages/language.ts";

export type { Node } from "web-tree-sitter";

const GRAMMARS = new URL("dist/grammars/", PACKAGE_ROOT);
const PARSE_LIMIT_MS = 500;

type TreeSitter = typeof import("web-tree-sitter");

let runtime: Promise<TreeSitter | undefined> | undefined;
const loading = new Map<string, Promise<void>>();
const parsers = new Map<string, Parser>();

/** Undefined if WebAssembly gets no memory: V8 reserves 10 GB of addresses for it, which `ulimit -v` can forbid. */
async function startRuntime(): Promise<TreeSitter | undefined> {
  const treeSitter = await import("web-tree-sitter");
  try {
    await treeSitter.Parser.init({ wasmBinary: readFileSync(new URL("web-tree-sitter.wasm", GRAMMARS)) } as never);
    return treeSitter;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Why bonk runs without grammars, and how to get them back. Undefined if they can load. */
export async function whyNoGrammars(): Promise<string | undefined> {
  runtime ??= startRuntime();
  if (await runtime) return undefined;
  return (
    "The limit on virtual memory (ulimit -v) leaves no room for grammars, so imports are not followed and syntax is " +
    "not checked. Raise the limit, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later)."
  );
}

async function load(grammar: string): Promise<void> {
  runtime ??= startRuntime();
  const treeSitter = await runtime;
  if (!treeSitter) return;
  const language = await treeSitter.Language.load(readFileSync(new URL(`tree-sitter-${grammar}.wasm`, GRAMMARS)));
  parsers.set(grammar, new treeSitter.Parser().setLanguage(language));
}

export async function loadGrammar({ grammar }: Language): Promise<void> {
  if (!grammar) return;
  if (!loading.has(grammar)) loading.set(grammar, load(grammar));
  await loading.get(grammar);
}

/** Tells when a parse has had its processor time. By the clock alone, a busy machine would leave files unparsed. */
function parseTimeLimit(): () => boolean {
  const [deadline, start] = [performance.now() + PARSE_LIMIT_MS, process.cpuUsage()];
  return () => performance.now() > deadline && process.cpuUsage(start).user > PARSE_LIMIT_MS * 1000;
}

/**
 * Parses `text`; the caller must `delete` the tree. With `previous`, an edited tree, only what changed is parsed.
 * Undefined when the language's grammar is not loaded, or the text takes too long.
 */
export function parseTree({ grammar = "" }: Language, text: string, previous?: Tree): Tree | undefined {
  const parser = parsers.get(grammar);
  if (!parser) return undefined;
  // Kotlin's scanner reads an annotation up to white space, and loops for ever if the text ends first.
  const input = grammar === "kotlin" ? `${text}\n` : text;
  const tree = parser.parse(input, previous, { progressCallback: parseTimeLimit() });
  if (!tree) parser.reset();
  return tree ?? undefined;
}

/** As `parseTree`, but lends the tree to `read` and frees it afterwards. Its nodes' indexes count UTF-16 units. */
export function withTree<T>(language: Language, text: string, read: (root: Node) => T): T | undefined {
  const tree = parseTree(language, text);
  if (!tree) return undefined;
  try {
    return read(tree.rootNode);
  } finally {
    tree.delete();
  }
}
