// Real projects at pinned versions. Tune on the "tune" set; publish figures from the "report" set.
// The "fresh" set is for `builtin`, whose weights are fitted on both of those.
// The "typing" set is only for the live typing figures.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

export type Language = "typescript" | "python" | "go";
export type CorpusSet = "tune" | "report" | "fresh" | "typing";

export interface Project {
  name: string;
  version: string;
  language: Language;
  set: CorpusSet;
  /** Absolute, and a workspace root of its own. */
  root: string;
}

interface Pin extends Omit<Project, "root"> {
  /** Generated or vendored code that does not say so in its header. */
  omit?: RegExp;
}

export const CACHE = fileURLToPath(new URL("../.cache", import.meta.url));

const PINS: Pin[] = [
  { set: "tune", language: "typescript", name: "@tanstack/db", version: "0.15.2" },
  { set: "tune", language: "typescript", name: "@atproto/oauth-client", version: "0.5.6" },
  { set: "tune", language: "typescript", name: "@colyseus/schema", version: "3.0.60", omit: /^src\/bench/ },
  { set: "tune", language: "python", name: "procrastinate", version: "3.10.0", omit: /\/migrations\// },
  { set: "tune", language: "python", name: "posting", version: "2.11.1" },
  { set: "tune", language: "python", name: "dishka", version: "1.10.1", omit: /\/_adaptix\/|_version\.py$/ },
  { set: "tune", language: "go", name: "github.com/evilmartians/lefthook", version: "v1.13.6" },
  { set: "tune", language: "go", name: "github.com/mgechev/revive", version: "v1.17.1" },
  { set: "tune", language: "go", name: "github.com/pressly/goose/v3", version: "v3.30.2" },
  { set: "report", language: "typescript", name: "mobx-keystone", version: "2.2.0" },
  {
    set: "report",
    language: "typescript",
    name: "@libp2p/kad-dht",
    version: "15.1.10",
    omit: /message\/dht\.ts$|generated-prefix-list/,
  },
  { set: "report", language: "typescript", name: "@lumino/widgets", version: "2.7.1" },
  { set: "report", language: "python", name: "harlequin", version: "2.17.0" },
  { set: "report", language: "python", name: "taskiq", version: "0.13.0" },
  { set: "report", language: "python", name: "piccolo", version: "1.38.0" },
  { set: "report", language: "go", name: "github.com/go-task/task/v3", version: "v3.54.0" },
  { set: "report", language: "go", name: "github.com/goreleaser/nfpm/v2", version: "v2.48.0" },
  { set: "report", language: "go", name: "github.com/centrifugal/centrifuge", version: "v0.40.1" },
  { set: "fresh", language: "typescript", name: "@tanstack/query-core", version: "5.62.0", omit: /__tests__/ },
  { set: "fresh", language: "typescript", name: "@trpc/server", version: "10.45.2" },
  { set: "fresh", language: "typescript", name: "prosemirror-view", version: "1.37.0" },
  { set: "fresh", language: "python", name: "httpx", version: "0.28.1" },
  { set: "fresh", language: "python", name: "structlog", version: "24.4.0" },
  { set: "fresh", language: "python", name: "celery", version: "5.4.0" },
  { set: "fresh", language: "go", name: "github.com/gin-gonic/gin", version: "v1.10.0" },
  { set: "fresh", language: "go", name: "go.etcd.io/bbolt", version: "v1.3.11" },
  { set: "fresh", language: "go", name: "github.com/nats-io/nats.go", version: "v1.37.0" },
  { set: "typing", language: "typescript", name: "@tiptap/core", version: "2.11.5" },
  { set: "typing", language: "typescript", name: "@reduxjs/toolkit", version: "2.5.0" },
  { set: "typing", language: "typescript", name: "@apollo/server", version: "4.11.3", omit: /__tests__/ },
  { set: "typing", language: "python", name: "tortoise-orm", version: "0.23.0" },
  { set: "typing", language: "python", name: "dramatiq", version: "1.17.1" },
  { set: "typing", language: "python", name: "mkdocs", version: "1.6.1" },
  { set: "typing", language: "go", name: "github.com/hibiken/asynq", version: "v0.25.1" },
  { set: "typing", language: "go", name: "github.com/golang-migrate/migrate/v4", version: "v4.18.2" },
];

const SOURCE: Record<Language, RegExp> = { typescript: /^src\/.*(?<!\.d)\.tsx?$/, python: /\.py$/, go: /\.go$/ };
const MANIFEST = /^(package\.json|tsconfig[\w.]*\.json|go\.mod)$/;
const TESTS_AND_EXTRAS = /(^|\/)(tests?|__tests__|testdata|_?examples?|vendor)\/|(_test|\.test|\.spec)\.\w+$/;
const GENERATED_HEADER = /^(\/\/|#| ?\/?\*).*(generated.*do not edit|@generated)/im;

/** Each unpacks a package without running any of its code, and returns the folder that holds it. */
const DOWNLOAD: Record<Language, (pin: Pin, scratch: string) => string> = {
  typescript({ name, version }, scratch) {
    const archive = run(scratch, "npm", "pack", "--loglevel=error", "--ignore-scripts", `${name}@${version}`).trim();
    run(scratch, "tar", "xzf", archive);
    return join(scratch, "package");
  },
  python({ name, version }, scratch) {
    // Wheels only: pip runs an sdist's build script to read its metadata.
    const flags = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python"];
    run(scratch, "python3", "-m", "pip", "download", ...flags, `${name}==${version}`);
    run(scratch, "python3", "-m", "zipfile", "--extract", ...readdirSync(scratch), "wheel");
    return join(scratch, "wheel");
  },
  go({ name, version }, scratch) {
    return JSON.parse(run(scratch, "go", "mod", "download", "-json", `${name}@${version}`)).Dir;
  },
};

/** The projects of one set. The first call downloads them, which needs npm, pip and go. */
export function projects(set: CorpusSet): Project[] {
  return PINS.filter((pin) => pin.set === set).map((pin) => {
    const { name, version, language } = pin;
    const root = join(CACHE, "corpus", `${name.replace(/^@|^github\.com\//, "").replaceAll("/", "-")}-${version}`);
    if (!existsSync(root)) fetchInto(root, pin);
    return { name, version, language, set, root };
  });
}

/** Sorted, relative to the project's root, with forward slashes. */
export function sourceFiles(project: Project): string[] {
  return filesUnder(project.root).filter((file) => SOURCE[project.language].test(file));
}

/** Up to `count` items in a shuffled order that the seed fixes. A smaller sample is a prefix of a larger one. */
export function sample<T>(items: readonly T[], count: number, seed = 1): T[] {
  const pool = [...items];
  const picked: T[] = [];
  let state = seed;
  while (picked.length < count && pool.length > 0) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    picked.push(...pool.splice(Math.floor((state / 2 ** 32) * pool.length), 1));
  }
  return picked;
}

/** Runs a program without a shell and returns its output; a failure throws with its error output. */
export function run(cwd: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 });
}

function fetchInto(root: string, pin: Pin): void {
  const scratch = mkdtempSync(join(tmpdir(), "bonk-corpus-"));
  // Renamed when whole, so that an interrupted fetch is never taken for a project.
  const partial = `${root}.${process.pid}.partial`;
  try {
    const unpacked = DOWNLOAD[pin.language](pin, scratch);
    for (const file of filesUnder(unpacked).filter((file) => belongs(file, pin))) {
      const text = readFileSync(join(unpacked, file), "utf8");
      if (GENERATED_HEADER.test(text.slice(0, 1000))) continue;
      mkdirSync(dirname(join(partial, file)), { recursive: true });
      writeFileSync(join(partial, file), text);
    }
    if (!existsSync(root)) renameSync(partial, root);
  } finally {
    for (const folder of [scratch, partial]) rmSync(folder, { recursive: true, force: true });
  }
}

function belongs(file: string, pin: Pin): boolean {
  if (TESTS_AND_EXTRAS.test(file) || pin.omit?.test(file)) return false;
  return MANIFEST.test(file) || SOURCE[pin.language].test(file);
}

function filesUnder(root: string): string[] {
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
    .sort();
}
