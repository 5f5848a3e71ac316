// Measures both error rates of secret masking on real applications. The method is in docs/secrets.md.
//   npx tsx bench/secrets.ts FOLDER [--list] [--masker FILE]
// FOLDER holds a checkout, named OWNER+NAME, of each repository in secrets/labels.json. These are for reporting only:
// don't tune on them. --list prints each error. --masker names another module with `maskSecrets` and `languageOf`.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { languageOf } from "../src/workspace/languages/index.ts";
import { maskSecrets } from "../src/workspace/privacy/secrets.ts";
import projects from "./secrets/labels.json" with { type: "json" };

/** A place that holds a `password` or a `token`, if only a test's or an example's. */
interface Label {
  file: string;
  line: number;
  column: number;
  length: number;
  kind: string;
}

/** Files that are excluded by name, or are generated. */
const SKIPPED = /(?:^|\/)\.env|[.-]lock\b|\.min\.|\.(?:svg|map|sum|pem|key)$/;
const LETTERS_AND_DIGITS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
const WORDS = ["maple", "Harbor", "quartz", "Falcon", "meadow", "Cobalt", "tundra", "Violet"];
/** Hides a secret without moving the rest of its line. */
const HIDDEN = "\0";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { list: { type: "boolean" }, masker: { type: "string" } },
});
const [folder] = positionals;
if (!folder) throw new Error("Usage: bench/secrets.ts FOLDER [--list] [--masker FILE]");
const masker = options.masker ? await import(pathToFileURL(resolve(options.masker)).href) : { maskSecrets, languageOf };

function maskedLines(file: string, lines: string[]): string[] {
  const text = lines.join("\n");
  const hide = (secret: string): string => HIDDEN.repeat(secret.length);
  return masker.maskSecrets(text, masker.languageOf(file), 0, text.length, hide).split("\n");
}

/** Made-up values for a place, the same on every run. */
function valuesFor(label: Label): string[] {
  const bytes = createHash("sha512").update(JSON.stringify(label)).digest();
  const random = (length: number): string =>
    [...bytes.subarray(0, length)].map((it) => LETTERS_AND_DIGITS[it % 62]).join("");
  const [first, second] = [...bytes].map((it) => WORDS[it % WORDS.length]);
  return label.kind === "password"
    ? [random(12), `${first}${1990 + ((bytes[2] ?? 0) % 35)}!`, `${first}-${second}`]
    : [random(32), bytes.toString("hex", 0, 20), bytes.toString("base64", 0, 32)];
}

function parseLabel(text: string): Label {
  const [, file = "", line, column, length, kind = ""] = /^(.*):(\d+):(\d+)\+(\d+) (\w+)$/.exec(text) ?? [];
  return { file, line: Number(line) - 1, column: Number(column) - 1, length: Number(length), kind };
}

/** For each made-up value, whether any of it shows when it stands in the label's place. */
function plant(label: Label, lines: string[]): boolean[] {
  const line = lines[label.line] ?? "";
  return valuesFor(label).map((value) => {
    const planted = line.slice(0, label.column) + value + line.slice(label.column + label.length);
    const masked = maskedLines(label.file, lines.with(label.line, planted))[label.line] ?? "";
    const isMissed = masked.slice(label.column, label.column + value.length) !== HIDDEN.repeat(value.length);
    if (isMissed && options.list)
      console.log(`missed ${label.file}:${label.line + 1}: ${planted.trim().slice(0, 160)}`);
    return isMissed;
  });
}

function measure({ repository, commit, secrets }: (typeof projects)[number], root: string) {
  const git = (...args: string[]): string => execFileSync("git", args, { cwd: root, encoding: "utf8" }).trim();
  if (git("rev-parse", "HEAD") !== commit) throw new Error(`Check out ${repository} at ${commit} in ${root}.`);
  const labels = secrets.map(parseLabel);
  const counts = { lines: 0, falselyMasked: 0, planted: 0, missed: 0 };
  // Tests repeat one line many times, which would otherwise dominate the count of misses.
  const plantedLines = new Set<string>();
  for (const file of git("ls-files", "-z").split("\0")) {
    const stat = statSync(join(root, file), { throwIfNoEntry: false });
    if (!stat?.isFile() || stat.size > 1_000_000 || SKIPPED.test(file)) continue;
    const text = readFileSync(join(root, file), "utf8");
    if (text.includes("\0")) continue;
    const lines = text.split("\n");
    const own = labels.filter((it) => it.file === file);
    counts.lines += lines.length;
    for (const [i, masked] of maskedLines(file, lines).entries()) {
      if (!masked.includes(HIDDEN) || own.some((it) => it.line === i)) continue;
      counts.falselyMasked++;
      if (options.list) console.log(`false ${file}:${i + 1}: ${lines[i]?.trim().slice(0, 160)}`);
    }
    for (const label of own) {
      const line = `${lines[label.line]?.trim()} ${label.length}`;
      if (plantedLines.has(line)) continue;
      plantedLines.add(line);
      const misses = plant(label, lines);
      counts.planted += misses.length;
      counts.missed += misses.filter(Boolean).length;
    }
  }
  return counts;
}

const rows = projects.map((it) => [it.repository, measure(it, join(folder, it.repository.replace("/", "+")))] as const);
const columns = ["lines", "falselyMasked", "planted", "missed"] as const;
const total = Object.fromEntries(columns.map((name) => [name, rows.reduce((sum, [, row]) => sum + row[name], 0)]));
console.table({ ...Object.fromEntries(rows), total });
