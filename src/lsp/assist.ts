import { join } from "node:path";
import * as z from "zod";
import { offerFix } from "../assist/checks/offer.ts";
import type { Command } from "../assist/commands/command-file.ts";
import { Library, suits } from "../assist/commands/library.ts";
import { type EditorEdit, type Result, Results } from "../assist/commands/results.ts";
import { wholeOf } from "../assist/commands/target.ts";
import { placeholdersIn } from "../assist/commands/template.ts";
import { masked, rootAt } from "../assist/file-access.ts";
import { describeEntry, KINDS } from "../assist/history/entry.ts";
import type { History } from "../assist/history/history.ts";
import { nameOfUri, textOf } from "../assist/history/parts.ts";
import type { Services } from "../assist/services.ts";
import { Document } from "../workspace/document.ts";
import { type Call, progressOf } from "./call.ts";
import { modelParam as model, parse } from "./params.ts";
import { documentIn, pathIn, targetIn } from "./place.ts";

const allowDeletion = z.boolean().default(false);
const runParams = z.object({ command: z.string(), input: z.string().default(""), model, allowDeletion });
const editsParams = z.object({ id: z.int(), allowDeletion, hunks: z.boolean().default(false) });
const resultParams = z.object({ id: z.int(), input: z.string().default(""), model });
const entryParams = z.object({ entry: z.int() });
const historyParams = z.object({ kind: z.string().optional() });
const fixParams = z.object({ checks: z.array(z.string()).min(1).optional().catch(undefined), model });

export interface Listed extends Pick<Command, "name" | "action" | "file"> {
  title: string;
  needsInput: boolean;
  needsDiagnostics: boolean;
}

/** The requests for commands, their results and their history. Each method is `bonk/` and its name. */
export class Assist {
  readonly library: Library;
  readonly results: Results;

  constructor(readonly services: Services) {
    this.library = new Library(services.workspace);
    this.results = new Results(services, this.library);
  }

  commands({ params }: Pick<Call, "params">): { commands: Listed[]; problems: string[] } {
    const document = documentIn(this.services.workspace, params);
    const { commands, problems } = this.library.at(document?.path);
    const listed = [...commands.values()]
      .filter((it) => !document || suits(it, document.language.id))
      .map(({ name, title = name, action, file, template }) => {
        const needs = (variable: string): boolean =>
          placeholdersIn(template).some((it) => it.name === variable && !it.isOptional);
        return { name, title, action, file, needsInput: needs("input"), needsDiagnostics: needs("diagnostics") };
      });
    return { commands: listed, problems: problems.map(([, message]) => message) };
  }

  copyCommand({ params }: Call): { file: string } {
    return { file: this.library.copyOut(parse(runParams, params).command) };
  }

  async run(call: Call): Promise<Result> {
    const { command: name, input, model: modelReference, allowDeletion } = parse(runParams, call.params);
    const target = (await targetIn(this.services.workspace, call.params)) ?? wholeOf(new Document("untitled:", "", ""));
    const { path, name: place, language } = target.document;
    const command = this.library.find(name, path, language.id);
    for (const [, problem] of this.library.at(path).problems) call.progress({ note: problem });
    return this.results.run(
      [
        {
          command,
          target,
          given: { input: masked(this.services.workspace, place, input) },
          modelReference,
          allowDeletion,
        },
      ],
      progressOf(call),
    );
  }

  refine(call: Call): Promise<Result> {
    const { id, input, model: modelReference } = parse(resultParams, call.params);
    return this.results.refine(id, masked(this.services.workspace, "input", input), modelReference, progressOf(call));
  }

  edits({ params }: Pick<Call, "params">): { edits: EditorEdit[] } {
    const { id, allowDeletion, hunks } = parse(editsParams, params);
    return { edits: this.results.edits(id, allowDeletion, hunks) };
  }

  history({ params }: Call): { entries: object[]; enabled: boolean } {
    const { kind } = parse(historyParams, params);
    const history = this.#historyOf(params);
    const entries = history
      .list()
      .filter((it) => !kind || it.kind === kind || it.command === kind)
      .map((it) => {
        const { id: entry, at, kind: action, command } = it;
        return {
          entry,
          at,
          action,
          command,
          text: textOf(it),
          label: describeEntry(it, (uri) => nameOfUri(this.services.workspace, uri)),
        };
      });
    if (kind && entries.length === 0 && !KINDS.some((it) => it === kind)) this.library.find(kind, pathIn(params));
    return { entries, enabled: history.settings.enabled };
  }

  async recall({ params }: Call): Promise<Result> {
    return this.results.recall(
      this.#historyOf(params).get(parse(entryParams, params).entry),
      await targetIn(this.services.workspace, params),
    );
  }

  /** Deletes one entry of the history, or all of them if none is named. */
  forget({ params }: Call): void {
    const { entry } = parse(entryParams.partial(), params);
    if (entry === undefined) this.#historyOf(params).clear();
    else this.#historyOf(params).delete(entry);
  }

  fix(call: Call): Promise<Result | { message: string }> {
    const { checks, model: modelReference } = parse(fixParams, call.params);
    const root = rootAt(this.services.workspace, pathIn(call.params));
    const command = this.library.find("fix", join(root, "_"));
    return offerFix(this.services, this.results, { root, command, checks, modelReference }, progressOf(call));
  }

  #historyOf(params: unknown): History {
    return this.results.historyAt(pathIn(params));
  }
}
