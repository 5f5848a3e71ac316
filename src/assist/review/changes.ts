import { lstatSync, readlinkSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { isInside, realPath } from "../../util/paths.ts";
import { decode, MAX_FILE_BYTES } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { attributeOf, entriesIfAdded } from "../../workspace/git/index-entries.ts";
import type { Repository } from "../../workspace/git/repository.ts";
import { INDEX, rulesInRevisions } from "../../workspace/git/revision-rules.ts";
import { bytesAt } from "../patch/patch.ts";

export interface ChangedFile {
  /** The path from the top of the work tree, as git prints it. */
  name: string;
  oldName: string;
  path: string;
  status: "added" | "deleted" | "modified" | "renamed" | "untracked";
  /**
   * The file's text on each side, with LF line ends. It is "" where the file doesn't exist, and undefined where it is
   * binary or too large.
   */
  before: string | undefined;
  after: string | undefined;
  /** `after` is the file on the disk, and not the text of a commit, a link or a clean filter. */
  isOnDisk: boolean;
  /** The new file mode, if it differs from the old. */
  newMode?: string;
  /** Set if the ignore rules of either side of the diff exclude the file, even if those on the disk don't. */
  exclusion?: string;
}

export interface ReviewScope {
  /** `A..B` and `A...B` compare two commits. Any other ref is compared with the work tree. */
  ref?: string;
  paths: string[];
}

const STATUSES: Record<string, ChangedFile["status"]> = { A: "added", D: "deleted", R: "renamed" };
const MAX_FILES = 2000;
/** The attributes by which git stores other text than the disk holds. Line ends are ignored here anyway. */
const CONVERSIONS = ["filter", "ident", "working-tree-encoding"];

/**
 * Reads the user's arguments. The first is a ref if git knows it, and otherwise a path. `--` marks where paths begin.
 */
export async function scopeOf(repository: Repository, words: string[], cwd: string): Promise<ReviewScope> {
  const divider = words.indexOf("--");
  const [first = ""] = words;
  const isRef = divider < 0 ? first !== "" && (await treesOf(repository, first)) !== undefined : divider > 0;
  if (divider > 1) throw new UserError("Give one ref at most. For two, write A..B.");
  const names = words.slice(divider < 0 ? Number(isRef) : divider + 1);
  const paths = names.map((name) => {
    const path = join(realPath(resolve(cwd, name, "..")), basename(resolve(cwd, name)));
    if (!isInside(realPath(repository.top), path)) throw new UserError(`${name} is outside the repository.`);
    return relative(realPath(repository.top), path) || ".";
  });
  const scope = { ref: isRef ? first : undefined, paths };
  for (const [i, path] of paths.entries()) {
    const isKnown =
      lstatSync(join(repository.top, path), { throwIfNoEntry: false }) ??
      (await changedFiles(repository, { ...scope, paths: [path] })).length;
    if (!isKnown) throw new UserError(`"${names[i]}" is neither a ref nor a path in this repository.`);
  }
  return scope;
}

export async function changedFiles(
  repository: Repository,
  { ref = "HEAD", paths }: ReviewScope,
): Promise<ChangedFile[]> {
  const trees = await treesOf(repository, ref);
  if (!trees) throw new UserError(`"${ref}" is no ref in this repository.`);
  const inWorkTree = trees.length === 1;
  const records = await repository.diff(["--ignore-submodules=dirty", ...trees, "--", ...paths]);
  const others = inWorkTree
    ? await repository.run(["ls-files", "-z", "--others", "--exclude-standard", "--", ...paths])
    : "";
  const untracked = others
    .toString()
    .split("\0")
    .filter((name) => name && !name.endsWith("/"));
  if (records.length + untracked.length > MAX_FILES)
    throw new UserError(`Over ${MAX_FILES} files have changed. Name some paths.`);
  const texts = await repository.texts(records.flatMap((it) => it.blobs.slice(0, inWorkTree ? 1 : 2)));

  const tracked = records.map(({ status: letter, names, modes, blobs: [oldId = "", newId = ""] }): ChangedFile => {
    const [oldName = "", name = oldName] = names;
    const [path, status] = [join(repository.top, name), STATUSES[letter] ?? "modified"];
    const newSide =
      status === "deleted"
        ? { after: "", isOnDisk: false }
        : inWorkTree
          ? onDisk(path)
          : { after: texts.get(newId), isOnDisk: false };
    const newMode = modes[0] !== modes[1] && modes.every((it) => it.startsWith("100")) ? modes[1] : undefined;
    return { name, oldName, path, status, newMode, before: status === "added" ? "" : texts.get(oldId), ...newSide };
  });
  const added = untracked.map((name): ChangedFile => {
    const path = join(repository.top, name);
    return { name, oldName: name, path, status: "untracked", before: "", ...onDisk(path) };
  });
  const files = [...tracked, ...added];
  if (inWorkTree) await applyCleanFilters(repository, files);
  const rules = await rulesInRevisions(
    repository,
    inWorkTree ? [...trees, INDEX] : trees,
    files.flatMap((it) => pathsOf(repository, it)),
  );
  return files.map((file) => {
    const reasons = pathsOf(repository, file).flatMap((path) => rules.map((it) => it.exclusion(path)));
    return { ...file, exclusion: reasons.find(Boolean) };
  });
}

/** The file's new and old path, which differ for a rename. */
export function pathsOf({ top }: Repository, { path, oldName }: ChangedFile): string[] {
  return [path, join(top, oldName)];
}

/** Replaces each file's new text with what git would store, so that the review shows what `git diff` shows. */
async function applyCleanFilters(repository: Repository, files: ChangedFile[]): Promise<void> {
  const names = files.filter((it) => it.isOnDisk).map((it) => it.name);
  const attributes = await Promise.all(CONVERSIONS.map((it) => attributeOf(repository, it, names)));
  const converted = names.filter((name) => attributes.some((it) => it.has(name)));
  if (converted.length === 0) return;
  const entries = await entriesIfAdded(repository, converted);
  const texts = await repository.texts([...entries.values()].map((it) => it.id));
  for (const file of files.filter((it) => it.isOnDisk && entries.has(it.name))) {
    const after = texts.get(entries.get(file.name)?.id ?? "");
    Object.assign(file, { after, isOnDisk: after === file.after });
  }
}

export function onDisk(path: string): Pick<ChangedFile, "after" | "isOnDisk"> {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isSymbolicLink()) return { after: `${readlinkSync(path)}\n`, isOnDisk: false };
  const bytes = stats && stats.size <= MAX_FILE_BYTES ? bytesAt(path) : undefined;
  const after = bytes && decode(bytes);
  return { after, isOnDisk: after !== undefined };
}

/** The ids of the one or two trees that a ref names. Only these, and never the ref, are passed on to git. */
async function treesOf(repository: Repository, ref: string): Promise<string[] | undefined> {
  const output = async (args: string[]): Promise<string> =>
    (await repository.run(args).catch(() => "")).toString().trim();
  const idOf = async (name: string, kind: string): Promise<string> => {
    const id = /^-|\0/.test(name)
      ? ""
      : await output(["rev-parse", "--verify", "--quiet", "--end-of-options", `${name || "HEAD"}^{${kind}}`]);
    return /^[\da-f]+$/.test(id) ? id : "";
  };
  const [, from, dots, to = ""] = /^(.*?)(\.\.\.?)(.*)$/.exec(ref) ?? [];
  if (from === undefined) {
    // A repository with no commit is compared with the empty tree.
    const tree =
      (await idOf(ref, "tree")) || (ref === "HEAD" && (await output(["hash-object", "-t", "tree", "--stdin"])));
    return tree ? [tree] : undefined;
  }
  const [start, end] = from || to ? [await idOf(from, "commit"), await idOf(to, "commit")] : [];
  const base = start && end && (dots === "..." ? await output(["merge-base", start, end]) : start);
  return base && end ? [base, end] : undefined;
}
