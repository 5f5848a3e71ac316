import type { Node } from "web-tree-sitter";
import type { Declaration, Modules, Outline } from "./modules.ts";
import { childrenOf, field, oneLine } from "./nodes.ts";
import { isScript, typescript } from "./typescript.ts";

const MAX_PROPS_CHARS = 500;
/** An attribute's value may hold a `>`, as in `generic="T extends Item<Id>"`. */
const SCRIPT_TAG = /(?<=^[ \t]*|>)<script(?=[\s>])(?:"[^"]{0,300}"|'[^']{0,300}'|[^"'<>]){0,300}>/gm;
const END_TAG = "</script>";
/** The calls by which a Vue `<script setup>` or a Svelte 5 component declares what its parent may pass. */
const PROPS_CALL = /^(?:withDefaults\(\s*)?(?:define(?:Props|Emits|Model)|\$props)\b/;

/** Vue and Svelte components. Their `<script>` blocks are read as TypeScript, which covers JavaScript too. */
export const component: Modules = {
  ...typescript,
  prepare: scriptsOnly,
  outline,
  // In Svelte, `$cart` is the value of the store `cart`.
  implied: (name, { imports }) => imports.filter((it) => `$${it.local}` === name),
};

/** The offsets of the code between `<script>` and `</script>`. */
export interface ScriptBlock {
  from: number;
  to: number;
  /** Its `lang` attribute. */
  lang?: string;
}

/** A block with no end tag yet runs to the end of the text. */
export function scriptBlocks(text: string): ScriptBlock[] {
  const blocks: ScriptBlock[] = [];
  for (const { 0: tag, index } of text.matchAll(SCRIPT_TAG)) {
    if (index < (blocks.at(-1)?.to ?? 0) || tag.endsWith("/>")) continue;
    const from = index + tag.length;
    const end = text.indexOf(END_TAG, from);
    blocks.push({ from, to: end < 0 ? text.length : end, lang: /\blang=["']?(\w+)/.exec(tag)?.[1] });
  }
  return blocks;
}

/** Turns markup and styles into spaces, so that every offset holds. A fragment may start inside a script. */
export function scriptsOnly(text: string): string {
  const blocks = scriptBlocks(text);
  const firstEnd = text.includes(END_TAG) ? text.indexOf(END_TAG) : text.length;
  const startsInScript = !/^\s*[<{]/.test(text) && firstEnd < (blocks[0]?.from ?? Infinity);
  const blank = (markup: string) => markup.replace(/.+/g, (line) => " ".repeat(line.length));
  let code = startsInScript ? text.slice(0, firstEnd) : "";
  for (const { from, to } of blocks) code += blank(text.slice(code.length, from)) + text.slice(from, to);
  return code + blank(text.slice(code.length));
}

/** The script's outline, with the component's props as its default export. */
function outline(root: Node): Outline {
  const script = typescript.outline(root);
  if (isScript(root)) for (const it of script.declarations) it.hidden = true;
  const props = childrenOf(root).flatMap(propsIn);
  if (!props[0]) return script;
  const signature = oneLine(props.map((it) => it.text.replace(/;$/, "")).join("; "), MAX_PROPS_CHARS);
  const declaration: Declaration = { name: "default", kind: "value", line: props[0].startPosition.row, signature };
  const others = script.declarations.filter((it) => it.name !== "default");
  return { ...script, declarations: [...others, declaration].sort((a, b) => a.line - b.line) };
}

/** The parts of a top-level statement that declare props or events. */
function propsIn(statement: Node): Node[] {
  if (/^export let /.test(statement.text)) return [statement];
  if (/^export default /.test(statement.text)) {
    const value = field(statement, "value");
    const options = field(value, "arguments")?.firstNamedChild ?? value;
    return childrenOf(options, "pair").filter((it) => /^(?:props|emits)$/.test(field(it, "key")?.text ?? ""));
  }
  const [declarator] = childrenOf(statement, "variable_declarator");
  const call = declarator ? field(declarator, "value") : statement;
  if (!call || !PROPS_CALL.test(call.text)) return [];
  return [call.text.startsWith("$") ? statement : call];
}
