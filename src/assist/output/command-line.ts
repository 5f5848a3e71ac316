import { resolve } from "node:path";
import type { CommandLine } from "../../config/kinds.ts";
import { expandHome } from "../../util/paths.ts";
import { statOf } from "../../util/text-file.ts";
import { looksLikePath } from "./references.ts";

/** What a command line says about where its output comes from. */
export interface CommandFiles {
  /** The folder that it starts in, and those that it names, as in `cd pkg` or `make -C pkg`. */
  folders: string[];
  /** The files and folders among its arguments, which it may print without naming them. */
  inputs: string[];
  /** The files that it only runs, loads or skips, as in `source .env` or `--env-file=.env`. */
  others: string[];
}

const MAX_FOLDERS = 12;
const SHELL_WORD = /(?:"(?:[^"\\]|\\.)*"|'[^']*'|\\.|[^\s"'\\;&|<>()`])+/g;
const LOADS_NEXT_WORD = /^(?:source|--env-file|--exclude(?:-dir)?)$/;

export async function filesOfCommand(command: CommandLine, cwd: string): Promise<CommandFiles> {
  const words = typeof command === "string" ? wordsOf(command) : command;
  const found: CommandFiles = { folders: [cwd], inputs: [], others: [] };
  for (const [i, word] of words.entries()) {
    // `sh -c '…'` and `python -c '…'` hold further words inside one argument.
    const inner = /[\s(]/.test(word) ? wordsOf(word) : [];
    for (const it of [word, ...inner]) {
      const [, flag, revision, name = ""] = /^(?:(-[^=]*=)|([^\s:/]*:(?![\\/!^])))?(.*)$/s.exec(it) ?? [];
      const paths = await pathsOf(name, found.folders);
      const existing = paths.filter((path) => statOf(path));
      const folders = existing.filter((path) => statOf(path)?.isDirectory() && !/[*?]/.test(name));
      found.folders = [...new Set([...found.folders, ...folders])].slice(0, MAX_FOLDERS);
      // Git prints files that no longer exist. Any other word that is no file is a pattern, such as `process.env`.
      const files = existing.length > 0 ? existing : revision || looksLikePath(name) ? paths : [];
      const isOnlyLoaded = flag || i === 0 || LOADS_NEXT_WORD.test(words[i - 1] ?? "") || (i === 1 && words[0] === ".");
      (isOnlyLoaded ? found.others : found.inputs).push(...files);
    }
  }
  return found;
}

function wordsOf(text: string): string[] {
  const unquote = (word: string): string =>
    word.replace(/"((?:[^"\\]|\\.)*)"|'([^']*)'|\\(\W)/g, (_, double, single, char) => double ?? single ?? char);
  return (text.match(SHELL_WORD) ?? []).map(unquote);
}

async function pathsOf(word: string, folders: string[]): Promise<string[]> {
  if (!word || word.startsWith("-") || word.startsWith(":")) return [];
  const name = expandHome(word.replace(/^\$\{?HOME\}?/, "~").replace(/^\$\{?PWD\}?/, "."));
  if (!/^[^\s]*[*?{[]/.test(name)) return folders.map((folder) => resolve(folder, name));
  const { glob } = await import("tinyglobby");
  const options = { absolute: true, expandDirectories: false, globstar: false, onlyFiles: false };
  const matches = await Promise.all(folders.map((cwd) => glob(name, { ...options, cwd }).catch(() => [])));
  const literal = folders.map((folder) => resolve(folder, name)).filter((path) => statOf(path));
  return [...literal, ...matches.flat().map((path) => resolve(path))];
}
