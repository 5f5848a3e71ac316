import { basename, extname } from "node:path";
import type { Language } from "./language.ts";

const slashes: Pick<Language, "kind" | "lineComment" | "blockComment" | "quotes"> = {
  kind: "code",
  lineComment: "//",
  blockComment: ["/*", "*/"],
  quotes: ['"', "'"],
};
const script = { ...slashes, quotes: ['"', "'", "`"] };
const hashes: Pick<Language, "kind" | "lineComment" | "quotes"> = {
  kind: "config",
  lineComment: "#",
  quotes: ['"', "'"],
};
const prose: Pick<Language, "kind" | "quotes"> = { kind: "prose", quotes: [] };

export const LANGUAGES: Language[] = [
  { ...script, id: "typescript", files: [".ts", ".mts", ".cts"], grammar: "typescript" },
  { ...script, id: "typescriptreact", aliases: ["tsx"], files: [".tsx"], grammar: "tsx" },
  {
    ...script,
    id: "javascript",
    aliases: ["javascriptreact", "jsx"],
    files: [".js", ".mjs", ".cjs", ".jsx"],
    grammar: "javascript",
  },
  {
    ...hashes,
    id: "python",
    kind: "code",
    files: [".py", ".pyi"],
    grammar: "python",
    quotes: ['"""', "'''", '"', "'"],
  },
  { ...script, id: "go", files: [".go"], grammar: "go" },
  { ...slashes, id: "rust", files: [".rs"], grammar: "rust", quotes: ['"'] },
  { ...slashes, id: "lua", files: [".lua"], grammar: "lua", lineComment: "--", blockComment: ["--[[", "]]"] },
  { ...slashes, id: "c", files: [".c", ".h"], grammar: "c" },
  { ...slashes, id: "cpp", files: [".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx"], grammar: "cpp" },
  { ...slashes, id: "java", files: [".java"], grammar: "java", quotes: ['"""', '"', "'"] },
  { ...slashes, id: "csharp", aliases: ["cs", "c-sharp"], files: [".cs"], grammar: "c-sharp" },
  { ...hashes, id: "ruby", kind: "code", files: [".rb", ".rake", "Gemfile", "Rakefile"], grammar: "ruby" },
  { ...slashes, id: "php", files: [".php"], grammar: "php" },
  { ...hashes, id: "shellscript", aliases: ["sh", "bash", "zsh"], files: [".sh", ".bash", ".zsh"], grammar: "bash" },
  { ...slashes, id: "sql", aliases: ["mysql", "plsql"], files: [".sql"], lineComment: "--" },
  { ...slashes, id: "json", aliases: ["jsonc", "json5"], files: [".json", ".jsonc", ".json5"], quotes: ['"'] },
  { ...hashes, id: "yaml", files: [".yaml", ".yml"] },
  { ...hashes, id: "toml", files: [".toml"] },
  { ...hashes, id: "makefile", aliases: ["make"], files: [".mk", "Makefile"] },
  { ...hashes, id: "dockerfile", files: ["Dockerfile"] },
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

/** The editor's word counts first, unless it only says "plain text". An unknown language gets neutral defaults. */
export function languageOf(path: string | undefined, languageId = ""): Language {
  const fromEditor = byId.get(languageId);
  const fromName = path ? (byFile.get(basename(path)) ?? byFile.get(extname(path).toLowerCase())) : undefined;
  const known = fromEditor?.id === "plaintext" ? (fromName ?? fromEditor) : (fromEditor ?? fromName);
  return known ?? { id: languageId || extname(path ?? "").slice(1), files: [], quotes: ['"'], kind: "config" };
}
