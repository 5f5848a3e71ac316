import { createHash } from "node:crypto";
import { resolve } from "node:path";
import * as z from "zod";
import { readText } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import type { Workspace } from "../../workspace/workspace.ts";

/** A line to hide from `column` on. Both count from 0. */
export interface Sample {
  path: string;
  line: number;
  column: number;
}

const MAX_FILES = 400;
const MIN_HIDDEN = 4;
const MAX_LINE = 200;
const COMMENT = /^\s*(?:\/\/|\/\*|\*|#|<!--|--|"""|''')/;

/** A number that looks random, and depends only on the seed and the key: not on the machine, or on other files. */
function draw(seed: number, key: string): number {
  return createHash("md5").update(`${seed}:${key}`).digest().readUInt32BE();
}

function lowestDraws<T>(items: T[], count: number, seed: number, keyOf: (item: T) => string): T[] {
  const drawn = items.map((item) => ({ item, rank: draw(seed, keyOf(item)) }));
  return drawn
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map((it) => it.item);
}

/** Shell scripts count, though their kind is configuration. JSON doesn't, though its kind is code. */
function isCode({ id, kind, grammar }: Language): boolean {
  return grammar !== undefined || (kind === "code" && id !== "json");
}

/** Lines of code, each with the cursor at the start of a word in its first half. */
export function drawSamples(workspace: Workspace, paths: string[], count: number, seed: number): Sample[] {
  const code = paths.filter((path) => isCode(languageOf(path)));
  const files = lowestDraws(code.length > 0 ? code : paths, MAX_FILES, seed, (path) => workspace.nameOf(path));
  const lines = files.flatMap((path) =>
    (workspace.readOnce(path)?.split("\n") ?? [])
      .map((text, line) => ({ path, line, text: text.trimEnd(), key: `${workspace.nameOf(path)}:${line}` }))
      .filter(
        ({ text }) =>
          text.trim().length >= MIN_HIDDEN && text.length <= MAX_LINE && !COMMENT.test(text) && !text.includes(MASK),
      ),
  );
  return lowestDraws(lines, count, seed, (it) => it.key).map(({ path, line, text, key }) => {
    const indent = text.search(/\S/);
    const starts = [...text.matchAll(/\b\w/g)]
      .map((it) => it.index)
      .filter((at) => at > indent && at <= (indent + text.length) / 2);
    const columns = [indent, ...starts];
    return { path, line, column: columns[draw(seed + 1, key) % columns.length] ?? indent };
  });
}

const listed = z.array(z.object({ file: z.string(), line: z.int().min(1), column: z.int().min(1) }));

/** The samples that a JSON file lists. It counts lines and columns from 1. */
export function readSamples(file: string, root: string): Sample[] {
  try {
    const places = listed.parse(JSON.parse(readText(file) ?? ""));
    return places.map((it) => ({ path: resolve(root, it.file), line: it.line - 1, column: it.column - 1 }));
  } catch {
    throw new UserError(
      `--lines must name a JSON file like [{"file": "src/app.ts", "line": 12, "column": 5}], and ${file} is not one.`,
    );
  }
}
