import { homedir } from "node:os";
import braces from "braces";
import ignore, { type Ignore } from "ignore";
import { shortPath } from "../../util/paths.ts";

/** Brace groups multiply, so a short line could otherwise stand for millions of patterns. */
const MAX_EXPANSIONS = 1000;

/** Compiles `.gitignore` patterns. Editors save accents in either Unicode form, so both sides are normalised. */
export function matcherOf(patterns: string[], ignorecase = true): Ignore {
  return ignore({ allowRelativePaths: true, ignorecase }).add(patterns.join("\n").normalize());
}

/** `path` in the form that a matcher for `folder` takes. */
export function matchable(folder: string, path: string, isFolder: boolean): string {
  return shortPath(folder, path).normalize() + (isFolder ? "/" : "");
}

/**
 * Exclusion patterns that a user wrote. They are those of `.gitignore`, but a line that git would take literally,
 * and so match nothing with, also counts as what it means in a shell or on Windows.
 */
export class Patterns {
  /** Describes the first line that can't be made to work, and the fix. */
  readonly problem: string | undefined;
  readonly #relative: Ignore;
  readonly #absolute: Ignore;

  constructor(lines: string[]) {
    const written = lines.filter((line) => line.trim() && !line.startsWith("#"));
    this.problem = written.map(problemWith).find(Boolean);
    const patterns = this.problem ? [] : written.flatMap(meaningsOf);
    this.#relative = matcherOf(patterns);
    this.#absolute = matcherOf(patterns.filter((it) => /^!?\/[^*]+\/./.test(it)));
  }

  /**
   * Whether a pattern matches `path`. One with a leading slash is tried from each of `bases` and from the file system's
   * root.
   */
  matches(path: string, isFolder: boolean, bases: string[]): boolean {
    return (
      bases.some((base) => this.#relative.ignores(matchable(base, path, isFolder))) ||
      this.#absolute.ignores(matchable(path.slice(0, path.search(/[\\/]/) + 1), path, isFolder))
    );
  }
}

function problemWith(line: string): string | undefined {
  const shown = JSON.stringify(line.slice(0, 80));
  if (/(?:^!?|[\\/])\.\.(?:[\\/]|$)/.test(line.trim()))
    return `has the pattern ${shown}, and ".." matches nothing. Write the path without it`;
  if (expansionsAtMost(line) > MAX_EXPANSIONS)
    return `has the pattern ${shown}, whose braces stand for over ${MAX_EXPANSIONS} names. Use * instead`;
  try {
    meaningsOf(line);
    return undefined;
  } catch {
    return `has the pattern ${shown}, whose braces can't be expanded. Close each one, or put a backslash before it`;
  }
}

function expansionsAtMost(line: string): number {
  const [, ...groups] = asBraces(line).split("{");
  const sizes = groups.map((group) => {
    const [, from, to] = /^(-?\w+)\.\.(-?\w+)/.exec(group) ?? [];
    // A range of letters has no numeric size, and spans 58 characters at most.
    const range = from ? Math.abs(Number(to) - Number(from)) + 1 || 58 : 1;
    return range * group.split(",").length;
  });
  return sizes.reduce((product, size) => product * size, 1);
}

/** `*.(js|ts)` and `*.@(js|ts)` become `*.{js,ts}`. */
function asBraces(pattern: string): string {
  return pattern.replace(/[@+]?\(([^()|]*\|[^()]*)\)/g, (_, choices: string) => `{${choices.replaceAll("|", ",")}}`);
}

/** The line as git reads it, and as each other notation would. */
function meaningsOf(line: string): string[] {
  const [, negation = "", rest = ""] = /^\s*(!?)(.*)$/s.exec(line) ?? [];
  const bare = rest
    .replace(/(?<=\s)#.*/, "")
    .trim()
    .replace(/^(["'])(.*)\1,?$/, "$2");
  const meanings = [bare, bare.replace(/\\(?![ #!])/g, "/")]
    .flatMap((it) => [it, ...expandBraces(asBraces(it))])
    .map(asGitPath)
    // `./` names the whole folder, but `!./` does not bring back all that is in it.
    .map((it) => (it === "/" && !negation ? "*" : it))
    // Web frameworks name folders `[id]`, which git reads as a choice of letters.
    .flatMap((it) => [it, it.replace(/(?<!\\)[[\]]/g, "\\$&")]);
  return [...new Set([line, ...meanings.filter(Boolean).map((it) => negation + it)])];
}

function expandBraces(pattern: string): string[] {
  if (!pattern.includes("{")) return [];
  return braces(pattern.replace(/, +/g, ","), { expand: true, keepEscaping: true, keepQuotes: true });
}

/** Resolves `~/`, a drive's letter, `./` and doubled slashes. */
function asGitPath(pattern: string): string {
  return pattern
    .replace(/^(?:~|\$HOME)(?=\/)/, () => homedir().replaceAll("\\", "/"))
    .replace(/^[a-z]:(?=\/)/i, "")
    .replace(/(?:^|\/)\.(?=\/|$)/g, "/")
    .replace(/\/{2,}/g, "/");
}
