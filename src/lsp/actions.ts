import { rmSync } from "node:fs";
import { join } from "node:path";
import {
  type ClientCapabilities,
  type CodeAction,
  CodeActionKind,
  type Command,
  type Connection,
  MessageType,
  type Range,
  ShowMessageNotification,
  type WorkDoneProgressServerReporter,
  type WorkspaceEdit,
} from "vscode-languageserver";
import * as z from "zod";
import type { EditorEdit, Result } from "../assist/commands/results.ts";
import { within } from "../util/async.ts";
import { writeWhole } from "../util/files.ts";
import { messageOf } from "../util/log.ts";
import { type Document, uriOf } from "../workspace/document.ts";
import type { Assist, Listed } from "./assist.ts";
import type { NextEdits } from "./next-edit.ts";
import { nextEditActions } from "./next-edit-actions.ts";
import { documentParams, parse, placeParams } from "./params.ts";
import { RUN_COMMAND } from "./protocol.ts";

const actionParams = documentParams.extend({
  range: placeParams.shape.range,
  context: z
    .object({ diagnostics: placeParams.shape.diagnostics, only: z.array(z.string()).nullish() })
    .catch({ diagnostics: [] }),
});
const executeParams = z.object({ arguments: z.tuple([z.looseObject({})]) });
const APPLY_DELETION = "Apply the refused deletion";
/** The menu of code actions waits this long for a next edit, which a model may be slow to give. */
const NEXT_EDIT_WAIT_MS = 3000;
const PROGRESS_EVERY_MS = 300;
/** Some editors freeze until a command is answered, or give it up. A slower command goes on after its answer. */
const COMMAND_WAIT_MS = 2000;

/** Commands for any editor: offered as code actions, with LSP's own progress, edits and documents. */
export class Actions {
  /** The files that were written for the editor to show. They are deleted when the server exits. */
  readonly #shown: string[] = [];
  /** The last result, if it was refused only for how much it deletes. Not every editor can ask a question, so a code action offers it. */
  #refusedDeletion: Result | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly assist: Assist,
    private readonly nextEdits: NextEdits,
    private readonly capabilities: ClientCapabilities,
  ) {
    process.on("exit", () => {
      for (const file of this.#shown) rmSync(file, { force: true });
    });
  }

  /** LSP has no way to ask for text, so a command that needs some is left out. */
  async list(params: unknown): Promise<(CodeAction | Command)[]> {
    const { textDocument, range, context } = parse(actionParams, params);
    const { workspace } = this.assist.services;
    const document = workspace.documents.get(textDocument.uri);
    if (!document || workspace.exclusion(document.name)) return [];
    const { diagnostics, only } = context;
    const place = { textDocument, range: range && cursorIfOneCharacter(document, range), diagnostics };
    const actions = this.assist
      .commands({ params })
      .commands.filter((it) => !it.needsInput && !(it.needsDiagnostics && diagnostics.length === 0))
      .map((it) => actionOf(it.title, kindOf(it), { command: it.name, ...place }));
    if (this.#refusedDeletion?.uris.includes(document.uri))
      actions.push(actionOf(APPLY_DELETION, CodeActionKind.RefactorRewrite, { deletionOf: this.#refusedDeletion.id }));
    const isWanted = ({ kind }: CodeAction): boolean =>
      !only || only.some((it) => `${kind}.`.startsWith(it && `${it}.`));
    // An editor that takes only commands can't be given an edit.
    if (!this.capabilities.textDocument?.codeAction?.codeActionLiteralSupport)
      return actions.filter(isWanted).map((it) => it.command);
    const request = { document, offset: range ? document.offsetAt(range.start) : 0, invoked: false, diagnostics: [] };
    const item = await this.nextEdits.predict(request, AbortSignal.timeout(NEXT_EDIT_WAIT_MS));
    return [...(item ? nextEditActions(document, item, this.capabilities) : []), ...actions].filter(isWanted);
  }

  /** Takes the parameters of `workspace/executeCommand`. */
  async execute(params: unknown): Promise<void> {
    const [argument] = parse(executeParams, params).arguments;
    const refused = this.#refusedDeletion;
    this.#refusedDeletion = undefined;
    const work =
      refused && argument.deletionOf === refused.id
        ? this.#deliver(refused, true).catch((error) => this.#say(MessageType.Error, messageOf(error)))
        : this.#run(argument);
    await within(work, COMMAND_WAIT_MS);
  }

  /** `params` are those of `bonk/run`. A failure is shown, and not thrown. */
  async #run(params: unknown): Promise<void> {
    const controller = new AbortController();
    let reporter: WorkDoneProgressServerReporter | undefined;
    let [received, reportedAt] = [0, 0];
    const progress = ({ text = "", note }: { text?: string; note?: string }): void => {
      received += text.length;
      if (note) this.#say(MessageType.Warning, note);
      if (performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = performance.now();
      reporter?.report(`${received} characters so far`);
    };
    // The command starts before any await, so that no edit can move the text under its range.
    const running = this.assist.run({ params, signal: controller.signal, progress });
    running.catch(() => {});
    try {
      reporter = await this.connection.window.createWorkDoneProgress();
      reporter.token.onCancellationRequested(() => controller.abort());
      reporter.begin("bonk", undefined, "asking the model", true);
      await this.#deliver(await running.finally(() => reporter?.done()));
    } catch (error) {
      if (!controller.signal.aborted) this.#say(MessageType.Error, messageOf(error));
    }
  }

  async #deliver(result: Result, allowDeletion = false): Promise<void> {
    if (result.action === "display" && !result.problem) return this.#show(result);
    try {
      const { edits } = this.assist.edits({ params: { id: result.id, allowDeletion } });
      const { applied, failureReason } = await this.connection.workspace.applyEdit({
        label: `bonk: ${result.command}`,
        edit: this.#editOf(edits),
      });
      if (!applied) {
        const reason = failureReason ? ` (${failureReason})` : "";
        throw new Error(`The editor did not apply the change${reason}.`);
      }
      const made = edits.find((it) => it.isNew);
      if (made && this.capabilities.window?.showDocument?.support)
        await this.connection.window.showDocument({ uri: made.uri, takeFocus: true });
    } catch (error) {
      if (result.text.trim()) await this.#show(result);
      const isDeletion = result.deletion !== undefined && !allowDeletion;
      if (isDeletion) this.#refusedDeletion = result;
      const remedy = isDeletion
        ? `If you meant that, pick the code action "${APPLY_DELETION}".`
        : result.entry && `\`bonk-lsp history show ${result.entry}\` has the reply.`;
      throw new Error([messageOf(error), remedy].filter(Boolean).join(" "));
    }
  }

  /** The change annotation makes an editor that supports it show the change for approval first. */
  #editOf(edits: EditorEdit[]): WorkspaceEdit {
    const can = this.capabilities.workspace?.workspaceEdit;
    const annotation = can?.changeAnnotationSupport && { annotationId: "bonk" };
    if (!can?.documentChanges)
      return { changes: Object.fromEntries(edits.map(({ uri, range, newText }) => [uri, [{ range, newText }]])) };
    return {
      documentChanges: edits.flatMap(({ uri, range, newText, isNew }) => [
        ...(isNew && can.resourceOperations?.includes("create")
          ? [{ kind: "create" as const, uri, options: { ignoreIfExists: true }, ...annotation }]
          : []),
        {
          textDocument: { uri, version: this.assist.services.workspace.documents.get(uri)?.version ?? null },
          edits: [{ range, newText, ...annotation }],
        },
      ]),
      ...(annotation && { changeAnnotations: { bonk: { label: "bonk", needsConfirmation: true } } }),
    };
  }

  async #show({ id, command, text }: Result): Promise<void> {
    if (!this.capabilities.window?.showDocument?.support) return this.#say(MessageType.Info, text);
    const file = join(
      this.assist.services.workspace.configuration.state.folder,
      "shown",
      `${command}-${process.pid}-${id}.md`,
    );
    writeWhole(file, `${text}\n`);
    this.#shown.push(file);
    await this.connection.window.showDocument({ uri: uriOf(file), takeFocus: true });
  }

  #say(type: MessageType, message: string): void {
    void this.connection.sendNotification(ShowMessageNotification.type, { type, message: `bonk: ${message}` });
  }
}

function kindOf({ needsDiagnostics, action }: Listed): CodeActionKind {
  if (needsDiagnostics) return CodeActionKind.QuickFix;
  return action === "replace" ? CodeActionKind.RefactorRewrite : CodeActionKind.Refactor;
}

function actionOf(name: string, kind: CodeActionKind, argument: object): CodeAction & { command: Command } {
  const title = `bonk: ${name}`;
  return { title, kind, command: { title, command: RUN_COMMAND, arguments: [argument] } };
}

/** Helix's cursor is a selection of one character, and no command is of use on so little. */
function cursorIfOneCharacter(document: Document, range: Range): Range {
  const [from = 0, to = 0] = [range.start, range.end].map((it) => document.offsetAt(it)).sort((a, b) => a - b);
  const cursor = document.positionAt(from);
  // What the user sees as one character may be many code points, as an emoji or an accented letter is.
  const characters = new Intl.Segmenter().segment(document.text.slice(from, Math.min(to, from + 64)));
  return [...characters].length <= 1 ? { start: cursor, end: cursor } : range;
}
