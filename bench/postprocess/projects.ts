import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import type { SourceFile } from "./holes.ts";

/** The LSP language id for each file name ending. */
const LANGUAGE_IDS: Record<string, string> = {
  ".c": "c",
  ".cs": "csharp",
  ".css": "css",
  ".go": "go",
  ".html": "html",
  ".java": "java",
  ".js": "javascript",
  ".jsx": "javascriptreact",
  ".lua": "lua",
  ".md": "markdown",
  ".py": "python",
  ".rb": "ruby",
  ".rs": "rust",
  ".sh": "shellscript",
  ".ts": "typescript",
  ".tsx": "typescriptreact",
  ".yaml": "yaml",
  ".yml": "yaml",
};

const NOT_SOURCE = /(?:^|[\\/])(?:node_modules|vendor|dist|\.git)[\\/]/;
const MAX_FILE_CHARS = 200_000;
/** A longer line marks a file as minified or generated. */
const LONG_LINE = /^.{2000}/m;

/** The source files under `folders`, by language id. */
export function filesByLanguage(folders: string[]): Map<string, SourceFile[]> {
  const files = new Map<string, SourceFile[]>();
  for (const folder of folders) {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((it) => it.isFile());
    for (const name of entries.map((it) => join(it.parentPath, it.name)).sort()) {
      const id = LANGUAGE_IDS[extname(name)];
      if (!id || NOT_SOURCE.test(name.slice(folder.length))) continue;
      const text = readFileSync(name, "utf8")
        .replace(/^\uFEFF/, "")
        .replace(/\r\n?/g, "\n");
      // The test editor takes a full block for the cursor.
      if (text.length <= MAX_FILE_CHARS && !LONG_LINE.test(text) && !text.includes("█"))
        files.set(id, [...(files.get(id) ?? []), { name, text }]);
    }
  }
  return new Map([...files].sort(([a], [b]) => a.localeCompare(b)));
}
