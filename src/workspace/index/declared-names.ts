/**
 * Finds the names that a file declares from its lines and their indentation. It needs no grammar and is many times
 * faster than a parse, so it can cover a whole project. It may miss an unusual declaration, or take a call for one.
 */
import type { Language } from "../languages/language.ts";

export interface DeclaredName {
  name: string;
  /** Whether it is reached through a type or a value. A nested type doesn't count as a member. */
  isMember: boolean;
  /** The line that declares it, from 0, and the offset at which that line starts. */
  line: number;
  offset: number;
}

/** What the lines indented under a line are: top-level declarations, members, or code that declares nothing public. */
type BlockKind = "namespace" | "type" | "body";

const MAX_LINE_CHARS = 300;
const NAME = String.raw`[\p{L}_$][\p{L}\d_$]*`;
const MODIFIERS = new RegExp(
  String.raw`^(?:(?:@[\w.]+(?:\([^()]*\))?|pub(?:\([\w ]+\))?|export|default|declare|public|protected|internal|private|` +
    "fileprivate|local|static|final|abstract|sealed|open|partial|virtual|override|readonly|async|unsafe|extern|inline|" +
    String.raw`suspend|data|value|annotation|lateinit|companion|typedef|get|set|(?:const|enum|fun)(?= (?:fn|val|enum|class|interface) ))\s+)*`,
);
const NOT_A_DECLARATION = /^(?:[^\p{L}_$@]|(?:import|from|use|using|package|require|include|return|end|pass|else)\b)/u;
const NAMESPACE = /^(?:namespace\b|mod \w+ \{|"C" \{|(?:const|var|type) \($)/;
const ANONYMOUS_TYPE =
  /^(?:impl\b|extension |class << |(?:object|struct|union|enum)\s*\{?$|(?:included|class_methods) do)/;
const TYPE_KEYWORDS =
  "class|interface|enum|struct|union|trait|record|object|module|protocol|actor|mixin|defmodule|type";
const TYPE = new RegExp(String.raw`^(?:(?:${TYPE_KEYWORDS}|typealias) ){1,2}(?:\w+(?:::|\.))*(${NAME})`, "u");
const C_FORWARD_DECLARATION = /^(?:struct|union|class)\s+\w+;/;
/** A C function or variable whose type starts with a keyword: `struct cart *cart_new(`. */
const USE_OF_C_TYPE = /^(?:struct|enum|union)\s+\w+(?:[\s*]+[\w(]|\s*\*$)/;
/** The groups are Go's receiver, the owner in `def self.find` or `function M.add`, and the name. */
const AFTER_KEYWORD = new RegExp(
  String.raw`^(?:function\*?|func|fun|fn|def|const|let|var|val|case|macro_rules!)\s+(\([^()]*\) )?(?:<[^()]*?> )?([\w<>?.]+[.:])?&?(${NAME})`,
  "u",
);
/** Ruby's `has_many :items`, and the like. */
const SYMBOL_ARGUMENT = /^(?:attr_\w+|has_\w+|belongs_to|scope) :(\w+)/;
const AFTER_TYPE = new RegExp(
  String.raw`^[^(=]*?[\w>\]?*&][\s*&]+\$?(${NAME})\s*(?:<[\w, ]*>)?(?:[({=;,]|\[\w*\]\s*[;=]|$)`,
  "u",
);
const FIRST_WORD = new RegExp(String.raw`^(${NAME})[?!]?\s*(:(?!:)|=(?!=)|[(<,;]|$)`, "u");
const GO_FIELD = new RegExp(`^(${NAME})`, "u");
/** `#define NAME`, and the name at the end of `typedef struct { … } Name;`. */
const C_NAME = /^#\s*define\s+(\w+)[ \t(]|^\} ?(\w+);/;
const LATER_EXPORT = /^(?:export (?:default .*|(?:type )?\{[^}]*)|module\.exports = (?:\{[^}]*|.*))/gm;
const TYPE_COMES_FIRST = new Set(["c", "cpp", "java", "csharp", "dart", "php"]);

/** The declarations that other files can use, in order. */
export function declaredNames(text: string, language: Language): DeclaredName[] {
  const found: DeclaredName[] = [];
  const blocks: { indent: number; kind: BlockKind }[] = [];
  const isC = language.id === "c" || language.id === "cpp";
  const isExported = exportTest(text, language);
  for (const { code, indent, line, offset } of codeLines(text, language)) {
    const [, macro, typedef] = (isC && C_NAME.exec(code)) || [];
    const cName = macro ?? typedef;
    if (cName) found.push({ name: cName, isMember: false, line, offset });
    // Brackets on a line of their own, directives and access labels neither open nor close a block.
    if (/^(?:[{})\]#]|(?:public|protected|private):|where\b)/.test(code)) continue;
    while ((blocks.at(-1)?.indent ?? -1) >= indent) blocks.pop();
    const around = blocks.at(-1)?.kind ?? "namespace";
    if (around === "body") continue;
    const modifiers = MODIFIERS.exec(code)?.[0] ?? "";
    const {
      name,
      opens,
      isMember = around === "type",
    } = readLine(code.slice(modifiers.length), around, indent, language);
    // The constants of a C enum are used without its name.
    blocks.push({ indent, kind: isC && /\benum\b(?! class)/.test(code) && opens === "type" ? "namespace" : opens });
    const isPrivate = /private|local/.test(modifiers) || (language.id === "c" && modifiers.includes("static"));
    if (!name || isPrivate || name.startsWith("_")) continue;
    if (around === "type" || isExported(name, modifiers)) found.push({ name, isMember, line, offset });
  }
  return found;
}

/** Reads one line that stands outside every function. `code` has no modifiers. */
function readLine(
  code: string,
  around: BlockKind,
  indent: number,
  { id }: Language,
): { name?: string; opens: BlockKind; isMember?: boolean } {
  if (NAMESPACE.test(code)) return { opens: "namespace" };
  if (ANONYMOUS_TYPE.test(code)) return { opens: "type" };
  if (NOT_A_DECLARATION.test(code)) return { opens: "body" };
  const isC = id === "c" || id === "cpp";
  if (isC && C_FORWARD_DECLARATION.test(code)) return { opens: "body" };
  const type = isC && USE_OF_C_TYPE.test(code) ? undefined : TYPE.exec(code)?.[1];
  if (type) return { name: type, opens: "type", isMember: false };
  const typeComesFirst = TYPE_COMES_FIRST.has(id);
  const [, receiver, owner, name] = ((!typeComesFirst || id === "php") && AFTER_KEYWORD.exec(code)) || [];
  if (name) return { name, opens: "body", isMember: receiver || owner ? true : undefined };
  if (id === "go") return { name: indent > 0 ? GO_FIELD.exec(code)?.[1] : undefined, opens: "body" };
  if (id === "ruby") return { name: (SYMBOL_ARGUMENT.exec(code) ?? /^([A-Z]\w*) =/.exec(code))?.[1], opens: "body" };
  const [, first, next] = FIRST_WORD.exec(code) ?? [];
  // Outside a type, `name(` is a call, except in C, where a function's result type may have a line to itself.
  const declares = around === "type" || next === "=" || next === ":" || (isC && (next === "(" || indent > 0));
  const afterType = typeComesFirst && (!first || next === "<") ? AFTER_TYPE.exec(code)?.[1] : undefined;
  return { name: afterType ?? (declares ? first : undefined), opens: "body" };
}

/** In a JavaScript module only exported names count. In any other file, all do. */
function exportTest(text: string, { id }: Language): (name: string, modifiers: string) => boolean {
  if (!/^(?:(?:type|java)script|vue|svelte)/.test(id)) return () => true;
  const exportedLater = new Set(
    text
      .match(LATER_EXPORT)
      ?.join()
      .match(/[\w$]+/g),
  );
  return (name, modifiers) => /export|declare/.test(modifiers) || exportedLater.has(name);
}

/** The lines that have text, trimmed, without those inside block comments and triple-quoted strings. */
function* codeLines(
  text: string,
  { blockComment, lineComment }: Language,
): Generator<{ code: string; indent: number; line: number; offset: number }> {
  let [next, line] = [0, -1];
  let awaitedCloser: string | undefined;
  for (const whole of text.split("\n")) {
    const offset = next;
    next += whole.length + 1;
    line++;
    const code = whole.trim();
    if (awaitedCloser) {
      if (code.includes(awaitedCloser)) awaitedCloser = undefined;
    } else if (blockComment && code.startsWith(blockComment[0])) {
      if (!code.includes(blockComment[1])) awaitedCloser = blockComment[1];
    } else if (code && !(lineComment && code.startsWith(lineComment))) {
      if (code.includes('"""') && code.split('"""').length === 2) awaitedCloser = '"""';
      yield { code: code.slice(0, MAX_LINE_CHARS), indent: whole.length - whole.trimStart().length, line, offset };
    }
  }
}
