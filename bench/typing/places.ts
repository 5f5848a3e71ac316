import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type CorpusSet, projects, sample, sourceFiles } from "../corpus.ts";

/** Lines to take out of a file and type again. `first` counts from 1. */
export interface Place {
  root: string;
  file: string;
  first: number;
  count: number;
}

const LINES = 10;
const MAX_LINE = 100;
const NOT_CODE = /^\s*(?:\/\/|\/?\*|#|"""|import |from \S+ import)/;

/** One seeded run of ten lines of code in each project, taking the languages in turn. */
export function placesIn(set: CorpusSet, count: number, seed: number): Place[] {
  const all = projects(set);
  const rank = (i: number) => all.slice(0, i).filter((it) => it.language === all[i].language).length;
  const inTurn = all.map((project, i) => ({ project, rank: rank(i) })).sort((a, b) => a.rank - b.rank);
  return inTurn.slice(0, count).map(({ project }) => {
    const candidates = sourceFiles(project).flatMap((file) => runsIn(project.root, file));
    return sample(candidates, 1, seed)[0];
  });
}

/** Runs that start in a body, below the imports, and hold no comment or docstring. */
function runsIn(root: string, file: string): Place[] {
  const lines = readFileSync(join(root, file), "utf8").split("\n");
  let inDocstring = false;
  const isCode = lines.map((line) => {
    const was = inDocstring;
    if (line.split('"""').length % 2 === 0) inDocstring = !inDocstring;
    return !was && !NOT_CODE.test(line) && !line.includes('"""') && line.length <= MAX_LINE;
  });
  return lines.flatMap((line, start) => {
    if (start < 30 || !/^\s+[A-Za-z]/.test(line)) return [];
    let end = start;
    for (let typed = 0; typed < LINES; end++) {
      if (!isCode[end]) return [];
      if (lines[end].trim()) typed++;
    }
    return [{ root, file, first: start + 1, count: end - start }];
  });
}
