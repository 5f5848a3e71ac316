// Turns recorded logprobs into what the reranker would see at each character of each line.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { Continuations } from "../../src/completion/builtin/continuations.ts";
import { BufferTokens } from "../../src/completion/builtin/surroundings.ts";
import { WorkspaceIndex } from "../../src/completion/builtin/workspace-index.ts";
import { FITTED_TOP_LOGPROBS, featuresOf, groupTokens, onLine } from "../../src/completion/model/rerank.ts";
import { readProject } from "../builtin-lines.ts";
import { projects } from "../corpus.ts";
import type { Recording } from "./record.ts";

/** The choice of one token, when the user has typed some of it or none. */
export interface Step {
  /** The reranker's features for each candidate, and for "none of them". */
  rows: number[][];
  /** The row of the true token. */
  right: number;
  /** The rows that agree with the true text so far, even where they split it into other tokens. */
  agreeing: number[];
}

export interface RecordedLine {
  project: string;
  promptChars: number;
  /** For each token, a step for each number of its characters that may be typed. A step in the indent is undefined. */
  tokens: { text: string; steps: (Step | undefined)[] }[];
}

const NEARBY_CHARS = 12_000;

export function readRecordedLines(file: string): RecordedLine[] {
  const recordings: Recording[] = readFileSync(file, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return projects("tune").flatMap((project) => {
    const files = readProject(project);
    const workspace = new WorkspaceIndex();
    for (const [path, text] of files) workspace.learn(path, text);
    const own = recordings.filter((it) => it.project === basename(project.root));
    return own.flatMap((it) => linesOf(it, files.get(it.file) ?? "", workspace));
  });
}

function linesOf(recording: Recording, fileText: string, workspace: WorkspaceIndex): RecordedLine[] {
  const { project, promptChars, file, first, count } = recording;
  const fileLines = fileText.split("\n");
  let above = `${fileLines.slice(0, first - 1).join("\n")}\n`;
  const below = `\n${fileLines.slice(first - 1 + count).join("\n")}`;
  const sources = { buffer: new BufferTokens(), workspace, hidden: new Set([file]) };
  const lines: RecordedLine[] = [];
  let tokens: RecordedLine["tokens"] = [];
  let line = "";
  for (const [index, token] of recording.tokens.entries()) {
    const text = onLine(token.text);
    const truth = onLine(recording.tokens.slice(index, index + 30).reduce((all, it) => all + it.text, ""));
    const top = token.top
      .slice(0, FITTED_TOP_LOGPROBS)
      .map(([text, logprob]) => ({ text, probability: Math.exp(logprob) }));
    const nearbyText = above.slice(-NEARBY_CHARS) + below.slice(0, NEARBY_CHARS);
    const steps = Array.from(text, (char, at): Step | undefined => {
      const typed = text.slice(0, at);
      const prefix = sources.buffer.moveTo(above + line + typed + below, above.length + line.length + at);
      if (!prefix || !(line + typed + char).trim()) return undefined;
      const groups = groupTokens(top, typed);
      if (groups.length === 0) return { rows: [], right: 0, agreeing: [] };
      const continuations = new Continuations(prefix, sources, () => true);
      const ngramChance = (it: string) => continuations.chanceOf(it);
      const right = groups.findIndex((it) => it.onLine === text);
      return {
        rows: featuresOf(groups, top, { line, typed, nearbyText, ngramChance }),
        right: right < 0 ? groups.length : right,
        agreeing: groups.flatMap((it, i) => (truth.startsWith(it.onLine) ? [i] : [])),
      };
    });
    tokens.push({ text, steps });
    line += token.text;
    if (!token.text.includes("\n")) continue;
    if (line.trim()) lines.push({ project, promptChars, tokens });
    above += line.slice(0, line.lastIndexOf("\n") + 1);
    [line, tokens] = [line.slice(line.lastIndexOf("\n") + 1), []];
  }
  return lines;
}
