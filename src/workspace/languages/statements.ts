/** Helpers for reading blocks of statements, shared by several languages. */
import type { Node } from "web-tree-sitter";
import { scanBrackets } from "../brackets.ts";
import { SLASHES } from "./language.ts";
import type { Declaration } from "./modules.ts";
import { childrenOf } from "./nodes.ts";

const MAX_DEPTH = 30;
/** No `'`: it starts a lifetime in Rust, and the scanner knows a character literal without it. */
const BRACE_LANGUAGE = { ...SLASHES, quotes: ['"'] };
const NOT_A_TYPE = "return|new|else|case|throw|await|delete|goto|in|is|as|out|ref|var|auto|yield";
const TYPE = String.raw`(?<![\w.:])(?!(?:${NOT_A_TYPE})\b)[A-Za-z_][\w.:]{0,80}(?:<[^;(){}=\n]{0,120}>)?(?:\[\])?\??`;

/** For `Modules.bindings`: the `value` whose method gets a callback, as `cart.items()` in `cart.items().map { … }`. */
export const RECEIVER = String.raw`(?<![\w.?!])(?<value>[\w.?!]{1,80}(?:\([^()\n]{0,80}\)[\w.?!]{0,80}){0,3})\s*\??`;

/** Patterns for local variables in the languages that put the type first, as in `Cart cart`. */
export const TYPE_FIRST_BINDINGS = [
  new RegExp(String.raw`(?<type>${TYPE})(?: const)?[ *&]{1,20}(?<names>\w+)(?= ?[=;,):({[&\n]| in )`, "g"),
  /\b(?:var|auto)[ *&]{1,4}(?<names>\w+) ?(?:=|:|in )\s?(?=(?<value>[^;]{1,200}))/g,
  /(?<![\w.])(?<value>[\w.]{1,80}(?:\(\)[\w.]{0,80}){0,3})\s*\.\w+\(\(?(?<names>\w+)\)? [-=]>/g,
];

/** The statements of `node`. A node that matches `wrappers`, or a syntax error, is replaced by the statements in it. */
export function statementsOf(node: Node | undefined, wrappers?: RegExp, depth = 0): Node[] {
  return childrenOf(node).flatMap((it) => {
    const isWrapper = it.type === "ERROR" || wrappers?.test(it.type);
    return isWrapper && depth < MAX_DEPTH ? statementsOf(it, wrappers, depth + 1) : [it];
  });
}

/** Closes the braces that half-typed code leaves open. Without them, a class would not parse as a class. */
export function closeBraces(text: string): string {
  const unclosed = scanBrackets(text, BRACE_LANGUAGE).regions.filter(
    (it) => it.closer === "}" && it.close === Infinity,
  );
  return text + "\n}".repeat(Math.min(unclosed.length, MAX_DEPTH));
}

export function braced(
  head: string,
  members: Declaration[],
  close = "}",
): Pick<Declaration, "signature" | "members" | "close"> {
  return { signature: `${head} {`, members, close };
}

/** Splits at the last separator: `a.b.C` gives `a.b` and `C`. */
export function splitLast(path: string, separator: string): [start: string, last: string] {
  const at = path.lastIndexOf(separator);
  return at < 0 ? ["", path] : [path.slice(0, at), path.slice(at + separator.length)];
}

/** Removes type arguments, so that `Base<Item>` inherits the members of `Base` but not of `Item`. */
export function withoutTypeArguments(type = ""): string {
  const shorter = type.slice(0, 500).replace(/<[^<>]*>/g, "");
  return shorter === type ? type : withoutTypeArguments(shorter);
}
