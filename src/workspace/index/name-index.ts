import { sep } from "node:path";
import { languageOf } from "../languages/index.ts";
import type { Language } from "../languages/language.ts";
import { commonPrefixLength, detached } from "../text.ts";
import type { Workspace } from "../workspace.ts";
import type { Reader } from "./catalogue.ts";
import { declaredNames } from "./declared-names.ts";
import { placeOf } from "./places.ts";
import { eachTerm } from "./terms.ts";

export interface IndexedName {
  name: string;
  path: string;
  isMember: boolean;
}

interface FileNames {
  path: string;
  /** Its repository and language family. */
  group: string;
  /** Each name between a line end and a mark. One string takes a fraction of the memory of an array of them. */
  names: string;
}

const TOP_LEVEL_MARK = "=";
const MEMBER_MARK = ".";
/** Files are listed under the first letters of each name that they declare. A search needs at least this many. */
export const MIN_PREFIX = 2;
/** A search by prefix stops at this many names. Files near the first one opened are indexed, and so found, first. */
const MAX_MATCHES = 500;
const COUNTERS = 2 ** 19;

/** Languages that can use each other's names. */
const FAMILIES = [
  ["typescript", "typescriptreact", "javascript", "vue", "svelte"],
  ["c", "cpp"],
  ["java", "kotlin", "scala"],
];

/** Undefined for a language that has no declarations to index. */
function groupOf(root: string | undefined, { id, kind, lineComment }: Language): string | undefined {
  if (!root || kind !== "code" || !lineComment || id === "json" || id === "sql") return undefined;
  return `${FAMILIES.find((family) => family.includes(id))?.[0] ?? id} ${root}`;
}

function prefixesOf({ names }: FileNames): Set<string> {
  return new Set(names.split("\n").flatMap((it) => it.slice(0, MIN_PREFIX) || []));
}

/** The names that the workspace's files declare. `FileIndex` keeps it up to date in the background. */
export class NameIndex implements Reader {
  /** Grows with each change. */
  version = 0;
  readonly #files = new Map<string, FileNames>();
  /** By group, and then by prefix. */
  readonly #groups = new Map<string, Map<string, FileNames[]>>();
  /** How many files mention a name, by its hash. It only ranks names, so it is not corrected when a file changes. */
  readonly #mentions = new Uint16Array(COUNTERS);

  constructor(private readonly workspace: Workspace) {}

  /** The names of the other files in the repository and the language family of `path`. */
  visibleFrom(path: string | undefined, language: Language): ProjectNames {
    const here = placeOf(this.workspace, path);
    const group = groupOf(here?.root, language) ?? "";
    const filesWith = (prefix: string): FileNames[] => this.#groups.get(group)?.get(prefix.slice(0, MIN_PREFIX)) ?? [];
    return new ProjectNames(this, here?.path ?? "", filesWith);
  }

  /** Roughly how many files mention `name`. */
  mentions(name: string): number {
    let count = 0;
    eachTerm(name, 0, name.length, 0, (term) => {
      count = this.#mentions[term & (COUNTERS - 1)] ?? 0;
    });
    return count;
  }

  learn(path: string, text: string): void {
    const language = languageOf(path);
    const group = groupOf(this.workspace.rootOf(path), language);
    if (!group) return;
    const entries = declaredNames(text, language).map(
      (it) => `\n${it.name}${it.isMember ? MEMBER_MARK : TOP_LEVEL_MARK}`,
    );
    const file = { path, group, names: detached([...new Set(entries)].join("")) };
    const known = this.#files.get(path);
    if (!known) this.#countMentions(text);
    if (known?.names === file.names && known.group === group) return;
    this.forget(path);
    this.#files.set(path, file);
    const byPrefix = this.#groups.get(group) ?? new Map<string, FileNames[]>();
    this.#groups.set(group, byPrefix);
    for (const prefix of prefixesOf(file)) {
      const files = byPrefix.get(prefix);
      if (files) files.push(file);
      else byPrefix.set(prefix, [file]);
    }
    this.version++;
  }

  forget(path: string): void {
    const file = this.#files.get(path);
    if (!file) return;
    this.#files.delete(path);
    for (const prefix of prefixesOf(file)) {
      const files = this.#groups.get(file.group)?.get(prefix);
      files?.splice(files.lastIndexOf(file), 1);
    }
    this.version++;
  }

  #countMentions(text: string): void {
    const counters = new Set<number>();
    eachTerm(text, 0, text.length, 0, (term) => counters.add(term & (COUNTERS - 1)));
    for (const it of counters) this.#mentions[it] = Math.min(0xffff, (this.#mentions[it] ?? 0) + 1);
  }
}

/** The index of names as one file sees it. A listed file may have been excluded since, so read it through the filter. */
export class ProjectNames {
  constructor(
    readonly index: NameIndex,
    private readonly from: string,
    private readonly filesWith: (prefix: string) => FileNames[],
  ) {}

  /** The files that declare `name` at their top level, or as a type, nearest first. */
  declaring(name: string): string[] {
    const entry = `\n${name}${TOP_LEVEL_MARK}`;
    return this.filesWith(name)
      .filter((it) => it.names.includes(entry) && it.path !== this.from)
      .map((it) => it.path)
      .sort((a, b) => this.distanceTo(a) - this.distanceTo(b) || (a < b ? -1 : 1));
  }

  /** Case counts. A prefix shorter than `MIN_PREFIX` matches nothing. */
  startingWith(prefix: string): IndexedName[] {
    const found: IndexedName[] = [];
    const start = `\n${prefix}`;
    for (const { path, names } of this.filesWith(prefix)) {
      if (found.length >= MAX_MATCHES) break;
      if (path === this.from) continue;
      for (let at = names.indexOf(start); at >= 0; at = names.indexOf(start, at + 1)) {
        const mark = (names.indexOf("\n", at + 1) + 1 || names.length + 1) - 2;
        found.push({ name: names.slice(at + 1, mark), path, isMember: names[mark] === MEMBER_MARK });
      }
    }
    return found;
  }

  /** The number of steps up and down the folder tree that lead to `path`. */
  distanceTo(path: string): number {
    const shared = commonPrefixLength(path, this.from);
    return `${path.slice(shared)}${this.from.slice(shared)}`.split(sep).length - 1;
  }
}
