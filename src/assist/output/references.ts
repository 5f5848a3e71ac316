// Where a line of a program's output names a file. This is syntax only: nothing here looks at the disk.

/** A word that may be a file's name, and what follows it. */
export interface Reference {
  /** The word, then the longer names that it may end, since a name can hold spaces and brackets. */
  names: string[];
  /** A "location" has a line number after it, and a "label" has a colon. Any other word is a "mention". */
  kind: "location" | "label" | "mention";
  /** The syntax says that it is a file, so its name counts even if there is no such file now. */
  isCertain: boolean;
}

const MAX_NAME_CHARS = 400;
const MAX_WORDS_IN_NAME = 8;
const WORD = /[^\s"'`‘’“”()[\]{}<>,;:=|*]+/g;
const QUOTED = /"((?:[^"\\]|\\.){1,400})"|'([^']{1,400})'|`([^`]{1,400})`|‘([^’]{1,400})’/g;
/** `a.c:3:`, `a.js:3:5`, `a.ts(3,5):`, `"a.py", line 3`. A property such as `obj.key` is not followed by these. */
const CERTAIN_LOCATION = /^["'`’]?(?::\d+:|\(\d+(?:,\d+)*\):|[,:]? (?:(?:on|at) )?line \d)/;
const LOCATION = /^["'`’]?(?::\d|\(\d+(?:,\d+)*\))/;
const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

export function referencesIn(line: string): Reference[] {
  const words = [...line.matchAll(WORD)];
  const bare = words.map(({ 0: word, index }, i) => {
    const name = word.replace(/(?<=\w)[.!?]$/, "");
    const end = index + name.length;
    const starts = words.slice(Math.max(0, i - MAX_WORDS_IN_NAME), i).map((it) => it.index);
    const longer = /^[:(]/.test(line.charAt(end)) ? starts.reverse().map((start) => line.slice(start, end)) : [];
    return referenceTo([name, ...longer], line.slice(end, end + 30));
  });
  const quoted = [...line.matchAll(QUOTED)].map(({ 0: whole, index }) =>
    referenceTo([unquoted(whole)], line.slice(index + whole.length, index + whole.length + 30)),
  );
  return [...bare, ...quoted].filter(({ names: [name = ""] }) => isPossibleName(name));
}

function referenceTo(names: string[], after: string): Reference {
  const kind =
    CERTAIN_LOCATION.test(after) || LOCATION.test(after) ? "location" : /^["'`’]?:/.test(after) ? "label" : "mention";
  return {
    names,
    kind,
    isCertain: CERTAIN_LOCATION.test(after) || (kind !== "mention" && looksLikePath(names[0] ?? "")),
  };
}

/** The texts between quotation marks. */
export function quotationsIn(line: string): string[] {
  return [...line.matchAll(QUOTED)].map(([whole]) => unquoted(whole));
}

/** The name that grep puts before a matching line, and `prefix`, which is that name as written. */
export interface GrepPrefix {
  prefix: string;
  name: string;
  isCertain: boolean;
  /** The line has a revision and a line number, so it is from a file that git has and the disk may not. */
  isInRevision: boolean;
}

/** The ways to read a line as grep's `NAME:text`, or as git grep's `REVISION:NAME:text`. */
export function grepPrefixesOf(line: string): GrepPrefix[] {
  const head = line.slice(0, MAX_NAME_CHARS);
  return [/^((?:[A-Z]:\\)?[^\s:][^:]*):/, /^(?!\d+:)[^\s:]+:([^\s:][^:]*):/].flatMap((pattern, i) => {
    const [whole, written] = pattern.exec(head) ?? [];
    if (!whole || !written || !isPossibleName(written)) return [];
    const after = head.slice(whole.length);
    const isNumbered = /^\d+:/.test(after);
    const isOneWord = /^(?:".*"|\S+)$/.test(written);
    // Prose and YAML put a space after the colon, as in `process.env: undefined`.
    const isCertain = isNumbered || (isOneWord && (/^\S/.test(after) || looksLikePath(written)));
    return [{ prefix: whole.slice(0, -1), name: unquoted(written), isCertain, isInRevision: i === 1 && isNumbered }];
  });
}

/** Each start of a line that could be a name before grep's `:`, or before the `-` or `=` of a context line. */
export function possiblePrefixesOf(line: string): string[] {
  return [...line.slice(0, MAX_NAME_CHARS).matchAll(/[:=-]/g)].map(({ index }) => line.slice(0, index));
}

/** The name in the banner that `head` and `tail` print above each file. */
export function bannerName(line: string): string | undefined {
  return /^==> (.+) <==$/.exec(line)?.[1];
}

/** The folder that make or ninja says it has moved to. */
export function enteredFolder(line: string): string | undefined {
  return /: Entering directory [`'"](.+)['"]$/.exec(line)?.[1];
}

export function isPossibleName(name: string): boolean {
  return name.length <= MAX_NAME_CHARS && /[^\d\s.-]/.test(name);
}

export function looksLikePath(name: string): boolean {
  return /^\.\w|^\S*[\\/]\S*$/.test(name);
}

/**
 * Removes the quotes from a file name. Inside double quotes, git and diff use escapes, with non-ASCII bytes in octal.
 */
export function unquoted(name: string): string {
  if (!/^".*"$/.test(name)) return name.replace(/^['`‘](.*)['`’]$/, "$1");
  const inner = name.slice(1, -1);
  // A Windows path in a traceback is quoted, but not escaped.
  if (/^[A-Z]:\\[^\\]/.test(inner)) return inner;
  const fromOctal = (codes: string): string =>
    Buffer.from(codes.match(/\d+/g)?.map((it) => Number.parseInt(it, 8)) ?? []).toString();
  return inner.replace(/((?:\\[0-7]{3})+)|\\(.)/g, (_, codes, char) =>
    codes ? fromOctal(codes) : (ESCAPES[char] ?? char),
  );
}
