import { resolve } from "node:path";
import { createApp } from "../app.ts";
import { describeExplanation } from "../completion/explain.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { within } from "../util/async.ts";
import { readDecoded, statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";
import { MAX_DOCUMENT_CHARS, uriOf } from "../workspace/document.ts";
import { countLines, lineAt } from "../workspace/text.ts";
import { checkSettings, HERE, rootFor, workspaceAt } from "./project.ts";
import { standardInput, warn } from "./terminal.ts";

export interface CompleteOptions {
  json?: boolean;
  explain?: boolean;
  line?: boolean;
  language?: string;
}

/** How long this command waits for the workspace index, which an editor would build in the background. */
const INDEX_WAIT_MS = 2000;

interface InputFile {
  path: string;
  uri: string;
  text: string;
  line?: number;
  column?: number;
}

export async function complete(place: string, options: CompleteOptions, launch: LaunchOptions): Promise<number> {
  const target: InputFile =
    place === "-" ? { path: HERE, uri: "untitled:stdin", text: await standardInput() } : fileAt(place);
  const workspace = workspaceAt(rootFor(target.path), launch);
  checkSettings(workspace, target.path);
  const { completer, explainer, reporter, index } = createApp(workspace, launch);
  const document = workspace.documents.open(target.uri, options.language ?? "", target.text);
  const lineStart = target.line === undefined ? 0 : document.offsetAt({ line: target.line - 1, character: 0 });
  const head = [...lineAt(document.text, lineStart)].slice(0, (target.column ?? 1) - 1).join("");
  const cursor = { document, offset: target.line === undefined ? document.text.length : lineStart + head.length };

  const problems = workspace.settingsAt(target.path).problems.map((it) => it.message);
  reporter.on("notice", ({ message }) => {
    // Settings problems and the status message are printed elsewhere in this command.
    if (![...problems, reporter.status.message].includes(message)) warn(message);
  });
  if (!(await completer.prepare(document))) throw new UserError(reporter.status.message);
  await within(index.settled(), INDEX_WAIT_MS);
  if (options.explain) {
    const explanation = await explainer.explain(cursor);
    process.stdout.write(options.json ? `${JSON.stringify(explanation)}\n` : describeExplanation(explanation));
    return 0;
  }
  const start = performance.now();
  const suggestion = await completer.complete(
    { ...cursor, invoked: true, extent: options.line ? "line" : undefined },
    new AbortController().signal,
  );
  const ms = Math.round(performance.now() - start);
  const { state, provider, model, message } = reporter.status;
  if (state === "error") throw new Error(message);
  if (message) warn(message);
  const { text: whole = "", range = { from: cursor.offset, to: cursor.offset } } = suggestion ?? {};
  const [replaces, replacesBefore] = [range.to - cursor.offset, cursor.offset - range.from || undefined];
  const text = options.line ? whole.replace(/\p{Cc}.*/su, "") : whole;
  process.stdout.write(
    options.json ? `${JSON.stringify({ text, provider, model, ms, replaces, replacesBefore })}\n` : text && `${text}\n`,
  );
  return 0;
}

function fileAt(place: string): InputFile {
  const [, name, line, column] = /^(.+):([1-9]\d*):([1-9]\d*)$/s.exec(place) ?? [];
  if (!name)
    throw new UserError(
      `"${place}" is not FILE:LINE:COL. Count from 1, as in src/app.ts:12:5, or give - for standard input.`,
    );
  const path = resolve(name);
  if (!statOf(path)?.isFile()) throw new UserError(`There is no file at ${name}.`);
  const { text, doubt } = readDecoded(path, 4 * MAX_DOCUMENT_CHARS) ?? {};
  if (text === undefined)
    throw new UserError(`${name} can't be read as text: it is binary, too large, or not yours to read.`);
  if (doubt) warn(`${name} ${doubt}`);
  const lines = countLines(text);
  if (Number(line) > lines) throw new UserError(`${name} has no line ${line}: its last is ${lines}.`);
  return { path, uri: uriOf(path), text, line: Number(line), column: Number(column) };
}
