// Labels for any language that Universal Ctags reads. Ctags resolves nothing, so only unambiguous names are labelled.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../corpus.ts";

/** A file's first use of a name that exactly one other file defines. */
export interface FirstUse {
  file: string;
  offset: number;
  name: string;
  isMember: boolean;
  /** The lines that declare it: in C, both the prototype and the definition. */
  declarations: string[];
  definingFile: string;
}

const ENDINGS: Record<string, RegExp> = {
  TypeScript: /(?<!\.d)\.tsx?$/,
  Python: /\.py$/,
  Go: /\.go$/,
  Java: /\.java$/,
  Kotlin: /\.kt$/,
  "C#": /\.cs$/,
  Rust: /\.rs$/,
  PHP: /\.php$/,
  Ruby: /\.rb$/,
  C: /\.[ch]$/,
};
const LEFT_OUT = /(?:^|[/.])(?:\w*tests?|spec|e2e|vendor|migrat\w+|compat)\/|[._](?:test|spec)\.\w+$/i;
const TYPE_KIND = /^(?:class|struct|interface|enum|trait|typedef|type|alias|typealias|object|module)$/;
const IGNORED_KIND = /^(?:local|parameter|package|packageName|namespace|implementation|header|unknown|anonMember)$/;
const COMMENT_OR_STRING =
  /\/\*[\s\S]*?\*\/|"""[\s\S]*?"""|\/\/.*|(?<!\S)#.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`[^`]*`/g;
export const IMPORT_STATEMENT =
  /^[ \t]*(?:import|from|(?:pub )?use|using(?! \(| var)|package|namespace|#include) (?:[^\n({]*[({][^)}]*[)}])?.*\n/gm;
/** In these languages a bare name from another file is named by an import. Without one it is a local variable. */
const NEEDS_IMPORT = new Set(["TypeScript", "Python"]);

interface Tag {
  name: string;
  path: string;
  line: number;
  kind: string;
  scopeKind?: string;
}

export function firstUses(root: string, language: string): FirstUse[] {
  const ending = ENDINGS[language];
  if (!ending) throw new Error(`No labels for ${language}. Choose from ${Object.keys(ENDINGS).join(", ")}.`);
  const files = run(root, "git", "ls-files")
    .split("\n")
    .filter((it) => ending.test(it) && !LEFT_OUT.test(it));
  const texts = new Map(files.map((it) => [it, readFileSync(join(root, it), "utf8").replaceAll("\r\n", "\n")]));
  const flags = [`--language-force=${language}`, "--kinds-C=+p", "--fields=+nK", "--output-format=json", "-f", "-"];
  const tagsByName = new Map<string, Tag[]>();
  for (const line of run(root, "ctags", ...flags, ...files)
    .trim()
    .split("\n")) {
    const tag: Tag = JSON.parse(line);
    if (!IGNORED_KIND.test(tag.kind)) tagsByName.set(tag.name, [...(tagsByName.get(tag.name) ?? []), tag]);
  }
  const blank = (text: string) => " ".repeat(text.length);
  return [...texts].flatMap(([file, text]) => {
    const imports = new Set(text.match(IMPORT_STATEMENT)?.join().match(/\w+/g));
    const code = text.replace(IMPORT_STATEMENT, blank).replace(COMMENT_OR_STRING, blank);
    const seen = new Set<string>();
    return [...code.matchAll(/(?<![\w$])[A-Za-z]\w{3,}/g)].flatMap(({ 0: name, index: offset }) => {
      const tags = seen.has(name) ? [] : (tagsByName.get(name) ?? []);
      seen.add(name);
      const [tag] = tags;
      const definingFiles = new Set(tags.filter((it) => it.kind !== "prototype").map((it) => it.path));
      if (!tag || definingFiles.size !== 1 || tags.some((it) => it.path === file)) return [];
      const isType = tags.some((it) => TYPE_KIND.test(it.kind));
      // A single word such as `name` or `close` is as likely to be a local variable or a library's member.
      if (!/[a-z\d][A-Z]|_/.test(name) && !(isType && /^[A-Z]/.test(name))) return [];
      if (/^(?:function|method)$/.test(tag.scopeKind ?? "")) return [];
      const isCConstant = language === "C" && tag.kind === "enumerator";
      const isMember = !isType && !isCConstant && /^(?!package|namespace)./.test(tag.scopeKind ?? "");
      const isQualified = /(?:\.|->|::)$/.test(code.slice(offset - 2, offset));
      if (!isQualified && (isMember || (NEEDS_IMPORT.has(language) && !imports.has(name)))) return [];
      const declarations = tags.map((it) => texts.get(it.path)?.split("\n")[it.line - 1] ?? "");
      const definingFile = (tags.find((it) => it.path.endsWith(".h")) ?? tag).path;
      return [{ file, offset, name, isMember, declarations, definingFile }];
    });
  });
}
