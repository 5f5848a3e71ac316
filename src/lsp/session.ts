import {
  type Connection,
  ErrorCodes,
  type InitializeParams,
  LSPErrorCodes,
  MessageType,
  ResponseError,
  ShowMessageNotification,
} from "vscode-languageserver";
import { type App, createApp } from "../app.ts";
import { describeExplanation, type Explanation } from "../completion/explain.ts";
import { describeReason } from "../completion/reasons.ts";
import type { Cursor } from "../completion/request.ts";
import type { Status } from "../completion/status.ts";
import { Configuration, type LaunchOptions } from "../config/configuration.ts";
import type { Meter } from "../usage/meter.ts";
import { messageOf } from "../util/log.ts";
import { tuneRuntime } from "../util/runtime.ts";
import { isTable, valueAt } from "../util/table.ts";
import { type Document, pathOf } from "../workspace/document.ts";
import { interruptedRuns } from "../workspace/interrupted-runs.ts";
import { Workspace } from "../workspace/workspace.ts";
import { FeatureLoader } from "./features.ts";
import { InlineCompletion } from "./inline-completion.ts";
import { Menu } from "./menu.ts";
import {
  acceptedParams,
  changeParams,
  cursorParams,
  documentParams,
  foldersParams,
  initializeParams,
  itemParams,
  openParams,
  parse,
} from "./params.ts";
import { ACCEPTED_COMMAND } from "./protocol.ts";

/** Turns each LSP message into a call on the core. */
export class Session {
  readonly app: App;
  readonly inline: InlineCompletion;
  readonly menu: Menu;
  readonly features: FeatureLoader;
  readonly #workspace: Workspace;
  readonly #initialSettings: unknown;

  constructor(connection: Connection, launch: LaunchOptions, params: InitializeParams) {
    tuneRuntime();
    const configuration = new Configuration(launch);
    this.#initialSettings = params.initializationOptions;
    configuration.setEditorSettings(this.#initialSettings);
    this.#workspace = new Workspace(configuration);
    this.app = createApp(this.#workspace, launch);
    this.inline = new InlineCompletion(connection, this.app);
    this.menu = new Menu(this.app, params.capabilities ?? {});
    this.features = new FeatureLoader(connection, this.app, params.capabilities ?? {}, (it) => this.#documentOf(it));

    const { workspaceFolders, rootUri, rootPath } = parse(initializeParams, params);
    const named = workspaceFolders.length > 0 ? pathsOf(workspaceFolders) : [(rootUri && pathOf(rootUri)) || rootPath];
    this.#workspace.roots = named.filter((it) => it !== undefined);

    this.app.reporter.on("status", (status) => void connection.sendNotification("bonk/didChangeStatus", status));
    this.app.background.on("warmed", ({ document, offset }) => {
      const place = { textDocument: { uri: document.uri }, position: document.positionAt(offset) };
      void connection.sendNotification("bonk/didReadAhead", place);
    });
    this.app.reporter.on("notice", ({ level, message }) => {
      const type = level === "info" ? MessageType.Info : MessageType.Warning;
      void connection.sendNotification(ShowMessageNotification.type, { type, message: `bonk: ${message}` });
    });
  }

  /** Runs a notification's handler, and logs its error, since a notification has no reply to carry one. */
  guard(method: string, handle: () => unknown): void {
    try {
      handle();
    } catch (error) {
      this.app.log.write("warn", `ignored ${method}: ${messageOf(error)}`);
    }
  }

  /** Reports problems. Detection of a provider waits, because many editors send their settings only after this. */
  initialized(): void {
    this.app.reporter.problems(this.#workspace.settingsAt().problems);
    for (const message of interruptedRuns(this.#workspace.configuration.state)) this.app.reporter.warn(message);
  }

  didOpen(params: unknown): void {
    const { uri, languageId, text, version } = parse(openParams, params).textDocument;
    void this.app.completer.prepare(Object.assign(this.#workspace.documents.open(uri, languageId, text), { version }));
  }

  didChange(params: unknown): void {
    const { textDocument, contentChanges } = parse(changeParams, params);
    this.#workspace.documents.change(textDocument.uri, contentChanges);
    Object.assign(this.#workspace.documents.get(textDocument.uri) ?? {}, { version: textDocument.version });
  }

  didClose(params: unknown): void {
    this.#workspace.documents.close(parse(documentParams, params).textDocument.uri);
  }

  didChangeConfiguration(params: unknown): void {
    const settings = valueAt(params, ["settings"]);
    if (!isTable(settings) || !("bonk" in settings)) return;
    const replaces = valueAt(params, ["bonk", "replace"]) === true;
    if (!this.#workspace.configure(replaces ? undefined : this.#initialSettings, settings)) return;
    this.inline.end(LSPErrorCodes.ContentModified, "The settings changed.");
    void this.app.completer.prepare(this.#documentOf({}));
  }

  didChangeWorkspaceFolders(params: unknown): void {
    const { added, removed } = parse(foldersParams, params).event;
    this.#workspace.changeRoots(pathsOf(added), pathsOf(removed));
  }

  didChangeWorkingFolder(params: unknown): void {
    this.#workspace.setWorkingFolder(pathOf(String(valueAt(params, ["uri"]))));
  }

  root(params: unknown): { root: string | null } {
    return { root: this.#workspace.rootOf(this.#documentOf(params)?.path) ?? null };
  }

  didMoveCursor(params: unknown): void {
    void this.app.completer.moved(this.#cursorOf(params));
  }

  didShow(params: unknown): void {
    this.app.feedback.shown(parse(itemParams, params).item?.command.arguments[0]);
    this.app.background.shown();
  }

  didPartiallyAccept(params: unknown): void {
    const { item, acceptedLength, bonk } = parse(itemParams, params);
    this.app.feedback.accepted(item?.command.arguments[0], acceptedLength, bonk?.typed);
  }

  /** A message was too large and was dropped. If it changed a document, our copy is out of date, so it is closed. */
  didDrop(params: unknown, message: string): void {
    this.#workspace.documents.close(String(valueAt(params, ["uri"])));
    this.app.reporter.warn(message);
  }

  async status(params: unknown): Promise<Status & { log: string; usage: Meter["totals"]; problems: string[] }> {
    const document = this.#documentOf(params);
    await this.app.completer.probe(document);
    const { problems } = this.#workspace.settingsAt(document?.path);
    const messages = problems.map((it) => it.message);
    const blocking = problems.find((it) => it.blocks);
    const { status } = this.app.reporter;
    return {
      ...status,
      message: status.message || messages.join(" "),
      ...(blocking && {
        state: "error",
        message: describeReason({ code: "settings-problem", problem: blocking.message }),
      }),
      problems: messages,
      log: this.app.log.file,
      usage: this.app.meter.totals,
    };
  }

  async context(params: unknown): Promise<Explanation & { text: string }> {
    const explanation = await this.app.explainer.explain(this.#cursorOf(params));
    return { ...explanation, text: describeExplanation(explanation) };
  }

  trust(params: unknown): { message: string } {
    const path = pathOf(String(valueAt(params, ["uri"])));
    const files = path
      ? this.#workspace.configuration.grantTrust(path, this.#workspace.outerRootOf(path), this.#workspace.rootOf(path))
      : [];
    return {
      message:
        files.length > 0 ? `Trusted ${files.join(", ")}.` : "This buffer has no file, so there is no project to trust.",
    };
  }

  executeCommand(params: unknown): null {
    const { command, arguments: args } = parse(acceptedParams, params);
    if (command !== ACCEPTED_COMMAND)
      throw new ResponseError(ErrorCodes.InvalidParams, `Unknown command "${command}".`);
    this.app.feedback.accepted(args[0], undefined, args[1]?.typed);
    return null;
  }

  async shutdown(): Promise<void> {
    this.inline.end(LSPErrorCodes.RequestCancelled, "Shutting down.");
    this.menu.end();
    this.app.dispose();
    await this.app.meter.ledger.save();
  }

  /** The document that a request names, or else the one that the user was last in. */
  #documentOf(params: unknown): Document | undefined {
    const { documents } = this.#workspace;
    const uri = documentParams.safeParse(params).data?.textDocument.uri;
    return uri ? documents.get(uri) : (this.app.background.lastDocument ?? documents.all().at(-1));
  }

  #cursorOf(params: unknown): Cursor {
    const { textDocument, position } = parse(cursorParams, params);
    const document = this.#workspace.documents.get(textDocument.uri);
    if (!document)
      throw new ResponseError(ErrorCodes.InvalidParams, "The document is not open: send textDocument/didOpen first.");
    return { document, offset: document.offsetAt(position) };
  }
}

function pathsOf(folders: { uri: string }[]): string[] {
  return folders.map((folder) => pathOf(folder.uri)).filter((path) => path !== undefined);
}
