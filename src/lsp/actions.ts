import { rmSync } from "node:fs";
import { join } from "node:path";
import {
  type ClientCapabilities,
  type CodeAction,
  CodeActionKind,
  type Connection,
  MessageType,
  ShowMessageNotification,
  type WorkDoneProgressServerReporter,
  type WorkspaceEdit,
} from "vscode-languageserver";
import * as z from "zod";
import type { Edit, Result } from "../assist/commands/results.ts";
import { within } from "../util/async.ts";
import { writeWhole } from "../util/files.ts";
import { messageOf } from "../util/log.ts";
import { uriOf } from "../workspace/document.ts";
import type { Assist } from "./assist.ts";
import { documentParams, parse, placeParams } from "./params.ts";
import { RUN_COMMAND } from "./protocol.ts";

const actionParams = documentParams.extend({
  range: placeParams.shape.range,
  context: z
    .object({ diagnostics: placeParams.shape.diagnostics, only: z.array(z.string()).nullish() })
    .catch({ diagnostics: [] }),
});
const executeParams = z.object({ arguments: z.tuple([z.looseObject({})]) });
const PROGRESS_EVERY_MS = 300;
/** Some editors freeze until a command is answered, or give it up. A longer one goes on, and shows its progress. */
const COMMAND_WAIT_MS = 2000;

/** Commands for any editor: offered as code actions, with LSP's own progress, edits and documents. */
export class Actions {
  /** The files that were written to be shown. They go when we do. */
  readonly #shown: string[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly assist: Assist,
    private readonly capabilities: ClientCapabilities,
  ) {
    process.on("exit", () => {
      for (const file of this.#shown) rmSync(file, { force: true });
    });
  }

  /** LSP has no way to ask for text, so a command that needs some is left out. */
  list(params: unknown): CodeAction[] {
    const { textDocument, range, context } = parse(actionParams, params);
    const { workspace } = this.assist.core;
    const document = workspace.documents.get(textDocument.uri);
    if (!document || workspace.exclusion(document.name)) return [];
    const { diagnostics, only } = context;
    return this.assist
      .commands({ params })
      .commands.flatMap(({ name, title, action, needsInput, needsDiagnostics }) => {
        const kind = needsDiagnostics
          ? CodeActionKind.QuickFix
          : action === "replace"
            ? CodeActionKind.RefactorRewrite
            : CodeActionKind.Refactor;
        const isWanted = !only || only.some((it) => `${kind}.`.startsWith(it && `${it}.`));
        if (!isWanted || needsInput || (needsDiagnostics && diagnostics.length === 0)) return [];
        const command = {
          title,
          command: RUN_COMMAND,
          arguments: [{ command: name, textDocument, range, diagnostics }],
        };
        return [{ title: `bonk: ${title}`, kind, command }];
      });
  }

  /** Takes the parameters of `workspace/executeCommand`. */
  async execute(params: unknown): Promise<void> {
    await within(this.#run(parse(executeParams, params).arguments[0]), COMMAND_WAIT_MS);
  }

  /** `params` are those of `bonk/run`. A failure is shown, and not thrown. */
  async #run(params: unknown): Promise<void> {
    const controller = new AbortController();
    let reporter: WorkDoneProgressServerReporter | undefined;
    let [received, toldAt] = [0, 0];
    const progress = ({ text = "", note }: { text?: string; note?: string }): void => {
      received += text.length;
      if (note) this.#say(MessageType.Warning, note);
      if (performance.now() - toldAt < PROGRESS_EVERY_MS) return;
      toldAt = performance.now();
      reporter?.report(`${received} characters so far`);
    };
    // First of all, while the document is as the range means it.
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

  async #deliver(result: Result): Promise<void> {
    if (result.action === "display" && !result.problem) return this.#show(result);
    try {
      const { edits } = this.assist.edits({ params: result });
      const { applied } = await this.connection.workspace.applyEdit({
        label: `bonk: ${result.command}`,
        edit: this.#editOf(edits),
      });
      const made = applied && edits.find((it) => it.isNew);
      if (made && this.capabilities.window?.showDocument?.support)
        await this.connection.window.showDocument({ uri: made.uri, takeFocus: true });
    } catch (error) {
      if (result.text.trim()) await this.#show(result);
      throw error;
    }
  }

  /** An editor that can shows the change for approval first. */
  #editOf(edits: Edit[]): WorkspaceEdit {
    const can = this.capabilities.workspace?.workspaceEdit;
    const mark = can?.changeAnnotationSupport && { annotationId: "bonk" };
    if (!can?.documentChanges)
      return { changes: Object.fromEntries(edits.map(({ uri, range, newText }) => [uri, [{ range, newText }]])) };
    return {
      documentChanges: edits.flatMap(({ uri, range, newText, isNew }) => [
        ...(isNew && can.resourceOperations?.includes("create")
          ? [{ kind: "create" as const, uri, options: { ignoreIfExists: true }, ...mark }]
          : []),
        {
          textDocument: { uri, version: this.assist.core.workspace.documents.get(uri)?.version ?? null },
          edits: [{ range, newText, ...mark }],
        },
      ]),
      ...(mark && { changeAnnotations: { bonk: { label: "bonk", needsConfirmation: true } } }),
    };
  }

  async #show({ id, command, text }: Result): Promise<void> {
    if (!this.capabilities.window?.showDocument?.support) return this.#say(MessageType.Info, text);
    const file = join(
      this.assist.core.workspace.configuration.state.folder,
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
