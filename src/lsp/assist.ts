import { join } from "node:path";
import * as z from "zod";
import { resultOf } from "../assist/change.ts";
import { proposeBlock } from "../assist/chat/blocks.ts";
import { type Answer, Conversation } from "../assist/chat/conversation.ts";
import { completeMention } from "../assist/chat/mentions.ts";
import { Loop } from "../assist/checks/loop.ts";
import type { Command } from "../assist/command-file.ts";
import type { Core } from "../assist/core.ts";
import { describeEntry, KINDS } from "../assist/entry.ts";
import { bytesAt } from "../assist/files/patch.ts";
import type { History } from "../assist/history.ts";
import { Library, suits } from "../assist/library.ts";
import { nameOfUri, partOf, textOf } from "../assist/parts.ts";
import { masked, rootAt } from "../assist/reading.ts";
import { type Edit, type Result, Results } from "../assist/results.ts";
import { type Target, targetAt, wholeOf } from "../assist/target.ts";
import { placeholdersIn } from "../assist/template.ts";
import { Mistake } from "../config/mistake.ts";
import { wishOf } from "../config/schema.ts";
import { decode } from "../config/text-file.ts";
import { endpointsOf } from "../providers/endpoint.ts";
import { Document, pathOf } from "../workspace/document.ts";
import { documentParams, parse, placeParams } from "./params.ts";
import { type Call, watchOf } from "./protocol.ts";

const model = z.string().min(1).transform(wishOf).optional();
const runParams = z.object({ command: z.string(), input: z.string().default(""), model });
const resultParams = z.object({ id: z.int(), input: z.string().default(""), model });
const entryParams = z.object({ entry: z.int() });
const historyParams = z.object({ kind: z.string().optional() });
const textParams = z.object({ text: z.string(), model });
const fixParams = z.object({ checks: z.array(z.string()).min(1).optional().catch(undefined), model });

export interface Listed extends Pick<Command, "name" | "action" | "file"> {
  title: string;
  needsInput: boolean;
  needsDiagnostics: boolean;
}

/** The requests for commands, history, chat and fixing. Each method is `bonk/` and its name. Loaded by the first. */
export class Assist {
  readonly library: Library;
  readonly results: Results;
  readonly #chat: Conversation;

  constructor(readonly core: Core) {
    this.library = new Library(core.workspace);
    this.results = new Results(core, this.library);
    this.#chat = new Conversation(core);
  }

  commands({ params }: Pick<Call, "params">): { commands: Listed[]; problems: string[] } {
    const document = this.#documentOf(params);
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
    const { command: name, input, model: wish } = parse(runParams, call.params);
    const target = (await this.#targetOf(call.params)) ?? wholeOf(new Document("untitled:", "", ""));
    const { path, name: place, language } = target.document;
    const command = this.library.find(name, path, language.id);
    for (const [, problem] of this.library.at(path).problems) call.progress({ note: problem });
    return this.results.run(
      [{ command, target, given: { input: masked(this.core.workspace, place, input) }, wish }],
      watchOf(call),
    );
  }

  refine(call: Call): Promise<Result> {
    const { id, input, model: wish } = parse(resultParams, call.params);
    return this.results.refine(id, masked(this.core.workspace, "input", input), wish, watchOf(call));
  }

  edits({ params }: Pick<Call, "params">): { edits: Edit[] } {
    return { edits: this.results.edits(parse(resultParams, params).id) };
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
          label: describeEntry(it, (uri) => nameOfUri(this.core.workspace, uri)),
        };
      });
    if (kind && entries.length === 0 && !KINDS.some((it) => it === kind)) this.library.find(kind, this.#pathOf(params));
    return { entries, enabled: history.settings.enabled };
  }

  async recall({ params }: Call): Promise<Result> {
    return this.results.recall(
      this.#historyOf(params).get(parse(entryParams, params).entry),
      await this.#targetOf(params),
    );
  }

  /** With no `entry`, all of them. */
  forget({ params }: Call): void {
    const { entry } = parse(entryParams.partial(), params);
    if (entry === undefined) this.#historyOf(params).clear();
    else this.#historyOf(params).delete(entry);
  }

  async chat(call: Call): Promise<Answer> {
    return this.#chat.send(
      parse(textParams, call.params).text,
      { target: await this.#targetOf(call.params) },
      watchOf(call),
    );
  }

  chatClear(): void {
    this.#chat.clear();
  }

  chatModel({ params }: Call): void {
    const { model: wish = {} } = parse(textParams.partial(), params);
    if (wish.provider)
      endpointsOf(wish.provider, this.core.workspace.settingsAt(this.#pathOf(params)).settings.providers);
    this.#chat.wish = wish;
  }

  async chatBlock({ params }: Call): Promise<Result> {
    const { text } = parse(textParams, params);
    return proposeBlock(this.core.workspace, this.results, text, this.#chat.subject, await this.#targetOf(params));
  }

  async mentions({ params }: Call): Promise<{ mentions: string[] }> {
    const root = rootAt(this.core.workspace, this.#pathOf(params));
    return { mentions: await completeMention(this.core, root, parse(textParams, params).text) };
  }

  /** The files end as they began. What made the checks pass is a result, for the user to apply. */
  async fix(call: Call): Promise<Result | { message: string }> {
    const { workspace } = this.core;
    const { checks, model: wish } = parse(fixParams, call.params);
    const root = rootAt(workspace, this.#pathOf(call.params));
    const guard = (paths: string[]): void => {
      const unsaved = paths.find((path) => isUnsaved(workspace.documents.at(path)));
      if (unsaved)
        throw new Mistake(`${workspace.nameOf(unsaved)} has changes that are not saved. Save it, and try again.`);
    };
    const command = this.library.find("fix", join(root, "_"));
    const plan = { root, command, input: "", places: [], mends: true, mode: "lend" as const, checks, wish, guard };
    const { drafts, problem, output, entry } = await new Loop(this.core, plan, watchOf(call)).run();
    if (!entry) return { message: "All checks pass." };
    if (problem) throw new Error(`${problem} Your files are as they were.\n${output?.slice(0, 1000)}`);
    const { changes } = drafts;
    const targets = changes.map((it) => wholeOf(it.document));
    const parts = changes.map((it, i) =>
      partOf(workspace, targets[i] as Target, masked(workspace, it.document.name, resultOf(it)).trimEnd()),
    );
    return this.results.hold({ ...entry, parts }, targets, changes);
  }

  #historyOf(params: unknown): History {
    return this.results.historyAt(this.#pathOf(params));
  }

  #pathOf(params: unknown): string | undefined {
    return pathOf(documentParams.safeParse(params).data?.textDocument.uri ?? "");
  }

  #documentOf(params: unknown): Document | undefined {
    const uri = documentParams.safeParse(params).data?.textDocument.uri;
    const document = uri ? this.core.workspace.documents.get(uri) : undefined;
    if (uri && !document) throw new Mistake("The document is not open: send textDocument/didOpen first.");
    return document;
  }

  async #targetOf(params: unknown): Promise<Target | undefined> {
    const document = this.#documentOf(params);
    if (!document) return undefined;
    const {
      position = { line: 0, character: 0 },
      range = { start: position, end: position },
      diagnostics,
    } = parse(placeParams, params);
    const ends = [range.start, range.end].map((it) => document.offsetAt(it));
    const target = await targetAt(document, { from: Math.min(...ends), to: Math.max(...ends) });
    const [first = 0, last = 0] = [target.from, target.to].map((it) => target.document.positionAt(it).line);
    const inside = diagnostics.filter((it) => it.range.end.line >= first && it.range.start.line <= last);
    const lines = masked(this.core.workspace, document.name, inside.length > 0 ? target.document.text : "").split("\n");
    return {
      ...target,
      diagnostics: inside.map(
        ({ range: { start }, message }) => `${message} (at \`${lines[start.line]?.trim().slice(0, 200)}\`)`,
      ),
    };
  }
}

/** Editors differ on the line end after the last line. */
function isUnsaved(document: Document | undefined): boolean {
  const saved = document?.path && decode(bytesAt(document.path) ?? Buffer.of());
  const bare = (text: string): string => text.replace(/^\uFEFF|\n$/g, "");
  return document !== undefined && bare(document.text) !== bare(saved ?? "");
}
