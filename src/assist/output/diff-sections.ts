import { unquoted } from "./references.ts";

/** One file's part of a diff, in git's, the unified, the context or the normal format. */
export interface DiffSection {
  /** Each name that the file may have, on either side. */
  names: string[];
  isDeletion: boolean;
  /** The lines that its hunks' counts cover, each with its sign. */
  body: string[];
}

export interface DiffLine {
  section: DiffSection;
  /** False where the section's end is a guess, as in a word diff, so that the line may be other output. */
  isCertain: boolean;
}

/** The start of a file's diff. `margin` is the width of what is left of it: an indent, or `git log --graph` lines. */
interface DiffHeader {
  names: string[];
  margin: number;
  /** It is a `---` and `+++` pair, which may follow another header of the same file. */
  isPair: boolean;
}

const COMMAND_HEADER = /^([ |]*)(?:diff --git (.+)|(?:diff --cc|diff --combined|Index:) (.+)|diff ['"]?-(.+))$/;
const COMMIT = /^[ |*\\/]*(?:commit [\da-f]{7,}\b|From [\da-f]{40})/;
const HUNK = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/;
const METADATA =
  /^(?:index |(?:old|new|deleted) (?:file|mode)|(?:dis)?similarity |rename |copy |Binary files |={3}|\+{3} |-{3} )/;
const UNCOUNTED_HUNK = /^(?:@@@|\*{15}|\d+(?:,\d+)?[acd]\d)/;
/** Git's `a/` and `b/`, and the letters of `diff.mnemonicPrefix`. */
const GIT_PREFIX = /^[abciow12]\//;

/** Reads a program's output line by line, and says which file's diff each line is part of. */
export class DiffReader {
  readonly sections: DiffSection[] = [];
  #section: DiffSection | undefined;
  #margin = 0;
  #hasHunk = false;
  #left = { old: 0, new: 0 };
  /** The section broke the format, so it is taken to last until the next header or commit. */
  #isIrregular = false;

  constructor(private readonly lines: string[]) {}

  /** Call this for each line in order. It gives undefined for a line outside any diff. */
  read(index: number): DiffLine | undefined {
    const line = this.lines[index] ?? "";
    const isCounted = this.#section !== undefined && this.#count(line.slice(this.#margin));
    const header = headerAt(this.lines, index);
    // A pair of lines that looks like a header may be a hunk's own text, or may follow a hunk that was cut short.
    if (header && (!isCounted || header.isPair)) this.#open(header, isCounted);
    else if (!isCounted && COMMIT.test(line)) this.#section = undefined;
    else if (this.#section && !isCounted) return this.#readOther(this.#section, line.slice(this.#margin));
    return this.#section && { section: this.#section, isCertain: !this.#isIrregular };
  }

  /** Counts a line against the current hunk, if it fits there. */
  #count(text: string): boolean {
    const sign = text.charAt(0) || " ";
    const left = { old: this.#left.old - Number(sign !== "+"), new: this.#left.new - Number(sign !== "-") };
    if (!" +-".includes(sign) || left.old < 0 || left.new < 0) return false;
    this.#left = left;
    this.#section?.body.push(text);
    return true;
  }

  #open({ names, margin, isPair }: DiffHeader, isInHunk: boolean): void {
    if (this.#section && isPair && !this.#hasHunk && !this.#isIrregular) return void this.#section.names.push(...names);
    this.#section = { names: [...names, ...((isInHunk && this.#section?.names) || [])], isDeletion: false, body: [] };
    this.sections.push(this.#section);
    [this.#margin, this.#hasHunk, this.#isIrregular, this.#left] = [margin, false, false, { old: 0, new: 0 }];
  }

  #readOther(section: DiffSection, text: string): DiffLine | undefined {
    const hunk = HUNK.exec(text);
    const isMetadata = !this.#hasHunk && METADATA.test(text);
    const isInHunk = this.#left.old + this.#left.new > 0;
    if (hunk) {
      this.#left = { old: Number(hunk[1] ?? 1), new: Number(hunk[2] ?? 1) };
      this.#hasHunk = true;
    } else if (isMetadata) {
      const [, renamed] = /^(?:rename|copy) (?:from|to) (.+)/.exec(text) ?? [];
      if (renamed) section.names.push(unquoted(renamed));
      section.isDeletion ||= /^deleted file|^\+{3} \/dev\/null/.test(text);
    } else if (!text.startsWith("\\")) {
      // A word diff has no signs, so its lines can use up the counts without being a hunk's whole text.
      const isComplete =
        this.#hasHunk && !isInHunk && !/^[ +-]/.test(text) && section.body.some((it) => /^[+-]/.test(it));
      if (isComplete && !this.#isIrregular && !UNCOUNTED_HUNK.test(text)) {
        this.#section = undefined;
        return undefined;
      }
      this.#isIrregular = true;
    }
    return { section, isCertain: !this.#isIrregular };
  }
}

function headerAt(lines: string[], index: number): DiffHeader | undefined {
  const line = lines[index] ?? "";
  const [, margin, gitNames, name, commandLine] = COMMAND_HEADER.exec(line) ?? [];
  if (margin !== undefined) {
    const words = commandLine?.match(/"(?:[^"\\]|\\.)*"|'[^']*'|\S+/g) ?? [];
    const names = name ? [unquoted(name)] : namesOf(gitNames ? splitGitNames(gitNames) : words.slice(-2));
    return { names, margin: margin.length, isPair: false };
  }
  const [, indent, mark, oldName] = /^([ |]*)(---|\*\*\*) (.+)/.exec(line) ?? [];
  if (indent === undefined) return undefined;
  const [next = "", third = ""] = lines.slice(index + 1, index + 3).map((it) => it.slice(indent.length));
  if (!next.startsWith(mark === "---" ? "+++ " : "--- ") || !/^(?:@@|\*{15}|$)/.test(third)) return undefined;
  const sides = [oldName ?? "", next.slice(4)].map((it) =>
    it.replace(/\t.*| \(\w+\)$| \d{4}-\d\d-\d\d .*/, "").trimEnd(),
  );
  return { names: namesOf(sides), margin: indent.length, isPair: true };
}

/**
 * Splits the two names of a `diff --git` line, which may hold unquoted spaces. They are equal apart from their
 * prefixes, unless `rename` lines follow.
 */
function splitGitNames(text: string): string[] {
  const quoted = /^("(?:[^"\\]|\\.)*") (.+)$|^([^"]+) (".+")$/.exec(text)?.slice(1).filter(Boolean);
  const splits = [...text.slice(0, 2000).matchAll(/ /g)].map(({ index }) => [
    text.slice(0, index),
    text.slice(index + 1),
  ]);
  return (
    quoted ??
    splits.find(([a = "", b = ""]) => withoutFolder(a) === withoutFolder(b)) ??
    (splits.length === 1 ? splits.flat() : [])
  );
}

/** The names that a diff's file may have. A first folder may be a prefix that the tool added, or part of the name. */
function namesOf(sides: string[]): string[] {
  const names = sides.map(unquoted).filter((it) => it !== "/dev/null");
  const [a = "", b = ""] = names;
  if (a === b) return names;
  const hasGitPrefixes = names.length === 2 && a[0] !== b[0] && names.every((it) => GIT_PREFIX.test(it));
  if (hasGitPrefixes) return names.map(withoutFolder);
  const mayHavePrefixes = names.length === 1 ? GIT_PREFIX.test(a) : withoutFolder(a) === withoutFolder(b);
  return mayHavePrefixes ? [...names, ...names.map(withoutFolder)] : names;
}

function withoutFolder(name: string): string {
  return name.slice(name.indexOf("/") + 1);
}
