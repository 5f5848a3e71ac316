/** The two ways to try a model on a hidden line: typing it key by key, or asking once. */
import type { App } from "../../app.ts";
import type { Request } from "../../completion/request.ts";
import { isInside } from "../../util/paths.ts";
import { readText } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { type Document, uriOf } from "../../workspace/document.ts";
import type { Sample } from "./samples.ts";
import type { Trial } from "./score.ts";

/** Opens the file with the line already removed, so that neither the disk's copy nor the edit history can leak it. */
export async function runTrial(app: App, sample: Sample, root: string, isManual: boolean): Promise<Trial> {
  const { workspace, completer, index } = app;
  const { path, line, column } = sample;
  const lines = (isInside(root, path) && readText(path)?.split("\n")) || [];
  const whole = lines[line];
  if (whole === undefined) throw new UserError(`${path} has no line ${line + 1}, or is not in the project.`);
  const document = workspace.documents.open(uriOf(path), "", lines.with(line, whole.slice(0, column)).join("\n"));
  const offset = document.offsetAt({ line, character: column });
  await completer.prepare(document, offset);
  await index.settled();
  const expected = whole.slice(column).trimEnd();
  const start = performance.now();
  const suggested = await ghostText(app, { document, offset, invoked: isManual, thorough: isManual });
  const ms = Math.round(performance.now() - start);
  const typing = isManual ? {} : await typeOut(app, document, offset, expected, suggested);
  workspace.documents.close(document.uri);
  return { file: workspace.nameOf(path), line: line + 1, column: column + 1, expected, suggested, ms, ...typing };
}

/** Types `text` a key at a time, and accepts the ghost text, with one key, as soon as it is all the rest. */
async function typeOut(app: App, document: Document, start: number, text: string, firstGhost: string) {
  const counts = { keys: 0, wrong_keys: 0 };
  let typed = 0;
  for (const key of text) {
    const [offset, rest] = [start + typed, text.slice(typed)];
    const ghost = typed === 0 ? firstGhost : await ghostText(app, { document, offset, invoked: false });
    counts.keys++;
    if (ghost === rest) break;
    if (!rest.startsWith(ghost)) counts.wrong_keys++;
    const position = document.positionAt(offset);
    app.workspace.documents.change(document.uri, [{ range: { start: position, end: position }, text: key }]);
    typed += key.length;
  }
  return counts;
}

/** What an editor would draw after the cursor. A suggestion may start left of it, with text that is already there. */
async function ghostText({ completer, reporter }: App, request: Request): Promise<string> {
  const suggestion = await completer.complete({ ...request, extent: "line" }, new AbortController().signal);
  if (reporter.status.state === "error") throw new Error(reporter.status.message);
  if (!suggestion) return "";
  const replaced = request.document.text.slice(suggestion.range.from, request.offset);
  return suggestion.text.startsWith(replaced) ? suggestion.text.slice(replaced.length) : suggestion.text;
}
