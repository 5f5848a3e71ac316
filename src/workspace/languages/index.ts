import { basename, extname } from "node:path";
import { go } from "./go.ts";
import { HASHES, type Language, SLASHES } from "./language.ts";
import { MORE_LANGUAGES } from "./more.ts";
import { python } from "./python.ts";
import { typescript } from "./typescript.ts";

const script = { ...SLASHES, quotes: ['"', "'", "`"], modules: typescript };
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
  {
    ...HASHES,
    id: "python",
    files: [".py", ".pyi"],
    grammar: "python",
    modules: python,
    quotes: ['"""', "'''", '"', "'"],
  },
  { ...SLASHES, id: "go", files: [".go"], grammar: "go", modules: go, quotes: ['"', "'", "`"] },
  ...MORE_LANGUAGES,
  { ...SLASHES, id: "kotlin", files: [".kt", ".kts"], quotes: ['"""', '"', "'"] },
  { ...SLASHES, id: "swift", files: [".swift"], quotes: ['"""', '"'] },
  { ...SLASHES, id: "scala", files: [".scala"], quotes: ['"""', '"'] },
  { ...SLASHES, id: "dart", files: [".dart"] },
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

/** The editor's word counts first, unless it only says "plain text". An unknown language gets neutral defaults. */
export function languageOf(path: string | undefined, languageId = ""): Language {
  const fromEditor = byId.get(languageId);
  const fromName = path ? (byFile.get(basename(path)) ?? byFile.get(extname(path).toLowerCase())) : undefined;
  const known = fromEditor?.id === "plaintext" ? (fromName ?? fromEditor) : (fromEditor ?? fromName);
  return known ?? { id: languageId || extname(path ?? "").slice(1), files: [], quotes: ['"'], kind: "config" };
}
