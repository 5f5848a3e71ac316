import { join } from "node:path";
import { differences } from "../../../completion/next-edit/tokens.ts";
import { toLf } from "../../../util/text-file.ts";
import type { Repository } from "../../../workspace/git/repository.ts";
import { languageOf } from "../../../workspace/languages/index.ts";

/** Lines that a commit changed. `line` counts from 0 in the file before the commit. */
export interface CommitHunk {
  line: number;
  removed: string[];
  added: string[];
}

export interface CommitFile {
  name: string;
  /** The file before the commit. */
  lines: string[];
  hunks: CommitHunk[];
}

export interface ReplayableCommit {
  id: string;
  files: CommitFile[];
}

const MAX_FILES = 4;
const HUNKS = { least: 2, most: 20 };
const MAX_HUNK_LINES = 15;
/** This many commits are listed for each one that is wanted, since most don't qualify. */
const LISTED_PER_WANTED = 20;
const COMMITS_PER_READ = 40;
const LOG = [
  "log",
  "--no-merges",
  "--no-show-signature",
  "--format=%x01%H %s",
  "--raw",
  "--no-abbrev",
  "--no-renames",
  "-z",
];
const MODIFIED = /:100\d+ 100\d+ (\w+) (\w+) M\0([^\0]+)/g;
const VERSION_COMMIT = /^(?:v?\d+\.\d+|(?:\w+(?:\(.*\))?: *)?(?:release|bump|version|prepare (?:for )?release)\b)/i;
const GENERATED = /@generated|do not edit|auto-?generated/i;

/**
 * The newest commits that modify 1 to 4 source files in 2 to 20 small hunks, and are no version, formatting or generated
 * change. `mayRead` takes a file's path.
 */
export async function readCommits(
  repository: Repository,
  count: number,
  mayRead: (path: string) => boolean,
): Promise<ReplayableCommit[]> {
  const log = await repository.run([...LOG, "--no-relative", `--max-count=${count * LISTED_PER_WANTED}`, "HEAD", "--"]);
  const listed = log
    .toString()
    .split("\x01")
    .flatMap((entry) => {
      const [, id, subject = ""] = /^(\w+) ([^\0]*)/.exec(entry) ?? [];
      const files = [...entry.matchAll(MODIFIED)]
        .map(([, before = "", after = "", name = ""]) => ({ name, before, after }))
        .filter(({ name }) => isSource(name));
      const fits = files.length > 0 && files.length <= MAX_FILES && !VERSION_COMMIT.test(subject);
      return id && fits ? [{ id, files }] : [];
    });

  const commits: ReplayableCommit[] = [];
  for (let i = 0; i < listed.length && commits.length < count; i += COMMITS_PER_READ) {
    const some = listed
      .slice(i, i + COMMITS_PER_READ)
      .filter(({ files }) => files.every((it) => mayRead(join(repository.top, it.name))));
    const texts = await repository.texts(some.flatMap(({ files }) => files.flatMap((it) => [it.before, it.after])));
    for (const { id, files } of some) {
      const read = files.flatMap((it) => fileOf(it.name, texts.get(it.before), texts.get(it.after)) ?? []);
      if (read.length === files.length && isReplayable(read)) commits.push({ id, files: read });
    }
  }
  return commits.slice(0, count);
}

function isSource(name: string): boolean {
  const { kind, id, files } = languageOf(name);
  return kind === "code" && id !== "json" && files.length > 0;
}

function fileOf(name: string, before: string | undefined, after: string | undefined): CommitFile | undefined {
  if (before === undefined || after === undefined || GENERATED.test(before.slice(0, 500))) return undefined;
  const [lines, newLines] = [toLf(before).split("\n"), toLf(after).split("\n")];
  const hunks = differences(lines, newLines)?.map(({ from, to, newFrom, newTo }) => {
    return { line: from, removed: lines.slice(from, to), added: newLines.slice(newFrom, newTo) };
  });
  return hunks && { name, lines, hunks };
}

function isReplayable(files: CommitFile[]): boolean {
  const hunks = files.flatMap((it) => it.hunks);
  const essence = (side: "removed" | "added"): string =>
    hunks
      .flatMap((it) => it[side])
      .join("")
      .replace(/[\s,;"']/g, "");
  return (
    hunks.length >= HUNKS.least &&
    hunks.length <= HUNKS.most &&
    hunks.every((it) => Math.max(it.removed.length, it.added.length) <= MAX_HUNK_LINES) &&
    essence("removed") !== essence("added")
  );
}
