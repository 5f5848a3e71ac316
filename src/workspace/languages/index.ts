import { basename, extname } from "node:path";
import { c } from "./c.ts";
import { component } from "./component.ts";
import { csharp } from "./csharp.ts";
import { dart } from "./dart.ts";
import { go } from "./go.ts";
import { java } from "./java.ts";
import { kotlin } from "./kotlin.ts";
import { HASHES, type Language, SLASHES } from "./language.ts";
import { linguistKind } from "./linguist.ts";
import { lua } from "./lua.ts";
import { php } from "./php.ts";
import { python } from "./python.ts";
import { ruby } from "./ruby.ts";
import { rust } from "./rust.ts";
import { swift } from "./swift.ts";
import { typescript } from "./typescript.ts";

const script = { ...SLASHES, quotes: ['"', "'", "`"], modules: typescript };
const markupWithScripts = { ...script, grammar: "typescript", modules: component, hasScriptBlocks: true };
const config = { ...HASHES, kind: "config" } as const;
const prose: Pick<Language, "kind" | "quotes"> = { kind: "prose", quotes: [] };

const LANGUAGES: Language[] = [
  { ...script, id: "typescript", files: [".ts", ".mts", ".cts"], grammar: "typescript" },
  { ...script, id: "typescriptreact", aliases: ["tsx"], files: [".tsx"], grammar: "tsx" },
  {
    ...script,
    id: "javascript",
    aliases: ["javascriptreact", "jsx"],
    files: [".js", ".mjs", ".cjs", ".jsx"],
    grammar: "javascript",
  },
  { ...markupWithScripts, id: "vue", files: [".vue"] },
  { ...markupWithScripts, id: "svelte", files: [".svelte"] },
  {
    ...HASHES,
    id: "python",
    files: [".py", ".pyi"],
    grammar: "python",
    modules: python,
    quotes: ['"""', "'''", '"', "'"],
  },
  { ...SLASHES, id: "go", files: [".go"], grammar: "go", modules: go, quotes: ['"', "'", "`"] },
  { ...SLASHES, id: "rust", files: [".rs"], grammar: "rust", modules: rust, quotes: ['"'] },
  {
    ...SLASHES,
    id: "lua",
    files: [".lua"],
    grammar: "lua",
    modules: lua,
    lineComment: "--",
    blockComment: ["--[[", "]]"],
  },
  { ...SLASHES, id: "c", files: [".c"], grammar: "c", modules: c },
  // A .h may hold either language, and the grammar of C++ reads both.
  {
    ...SLASHES,
    id: "cpp",
    files: [".cpp", ".cc", ".cxx", ".h", ".hpp", ".hh", ".hxx", ".inl"],
    grammar: "cpp",
    modules: c,
  },
  { ...SLASHES, id: "java", files: [".java"], grammar: "java", modules: java, quotes: ['"""', '"', "'"] },
  { ...SLASHES, id: "csharp", aliases: ["cs", "c-sharp"], files: [".cs"], grammar: "c-sharp", modules: csharp },
  { ...HASHES, id: "ruby", files: [".rb", ".rake", "Gemfile", "Rakefile"], grammar: "ruby", modules: ruby },
  { ...SLASHES, id: "php", files: [".php"], grammar: "php", modules: php },
  { ...SLASHES, id: "kotlin", files: [".kt", ".kts"], grammar: "kotlin", modules: kotlin, quotes: ['"""', '"', "'"] },
  { ...SLASHES, id: "swift", files: [".swift"], grammar: "swift", modules: swift, quotes: ['"""', '"'] },
  { ...SLASHES, id: "scala", files: [".scala"], quotes: ['"""', '"'] },
  { ...SLASHES, id: "dart", files: [".dart"], grammar: "dart", modules: dart, quotes: ['"""', "'''", '"', "'"] },
  { ...SLASHES, id: "zig", files: [".zig"] },
  { ...HASHES, id: "elixir", files: [".ex", ".exs"], quotes: ['"""', '"'] },
  { kind: "code", id: "haskell", files: [".hs"], lineComment: "--", quotes: ['"'] },
  { ...config, id: "shellscript", aliases: ["sh", "bash", "zsh"], files: [".sh", ".bash", ".zsh"], grammar: "bash" },
  { ...SLASHES, id: "sql", aliases: ["mysql", "plsql"], files: [".sql"], lineComment: "--" },
  { ...SLASHES, id: "json", aliases: ["jsonc", "json5"], files: [".json", ".jsonc", ".json5"], quotes: ['"'] },
  { ...config, id: "yaml", files: [".yaml", ".yml"] },
  { ...config, id: "toml", files: [".toml"] },
  { ...config, id: "makefile", aliases: ["make"], files: [".mk", "Makefile"] },
  { ...config, id: "dockerfile", files: ["Dockerfile"] },
  { ...prose, id: "markdown", files: [".md", ".markdown", ".mdx"] },
  {
    ...prose,
    id: "plaintext",
    aliases: ["text", "rst", "asciidoc", "org", "mail"],
    files: [".txt", ".rst", ".adoc", ".org"],
  },
  { ...prose, id: "git-commit", aliases: ["gitcommit"], files: ["COMMIT_EDITMSG"], lineComment: "#" },
];

const byId = new Map(LANGUAGES.flatMap((it) => [it.id, ...(it.aliases ?? [])].map((id) => [id, it] as const)));
const byFile = new Map(LANGUAGES.flatMap((it) => it.files.map((file) => [file, it] as const)));

/**
 * The editor's language id counts before the file's name, unless it only says "plain text". A language with no row in
 * the table keeps the editor's id, or else its file ending, and takes its kind from Linguist.
 */
export function languageOf(path: string | undefined, languageId = ""): Language {
  const fromEditor = byId.get(languageId);
  const fromName = path ? (byFile.get(basename(path)) ?? byFile.get(extname(path).toLowerCase())) : undefined;
  const known = fromEditor?.id === "plaintext" ? (fromName ?? fromEditor) : (fromEditor ?? fromName);
  if (known) return known;
  const id = languageId || extname(path ?? "").slice(1);
  // Configuration is the safe default, because its unquoted values are masked too.
  return { id, files: [], quotes: ['"'], kind: linguistKind(path ?? "", languageId) ?? "config" };
}
