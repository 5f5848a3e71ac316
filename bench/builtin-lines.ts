// Lines of real projects, hidden one at a time, for fitting the builtin predictor and for measuring it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Project, sample, sourceFiles } from "./corpus.ts";

export interface HiddenLine {
  path: string;
  /** The file up to the end of the line's indent. */
  before: string;
  line: string;
  /** The file from the line's end. */
  after: string;
}

interface Learner {
  learn(path: string, text: string): void;
  forget(path: string): void;
}

export function readProject(project: Project): Map<string, string> {
  const read = (path: string) => readFileSync(join(project.root, path), "utf8").replaceAll("\r\n", "\n");
  return new Map(sourceFiles(project).map((path) => [path, read(path)]));
}

/**
 * Has `learner` index the project, then yields a uniform sample of non-blank lines, each with its file out of the
 * index.
 */
export function* hiddenLines(project: Project, learner: Learner, count: number, seed: number): Generator<HiddenLine> {
  const files = readProject(project);
  for (const [path, text] of files) learner.learn(path, text);
  const lines = [...files].flatMap(([path, text]) =>
    [...text.matchAll(/\S(.*\S)?/g)].map(({ 0: line, index }) => ({ path, line, index })),
  );
  const chosen = sample(lines, count, seed);
  for (const [path, text] of files) {
    learner.forget(path);
    for (const { line, index } of chosen.filter((line) => line.path === path)) {
      yield { path, before: text.slice(0, index), line, after: text.slice(index + line.length) };
    }
    learner.learn(path, text);
  }
}
