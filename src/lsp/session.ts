import {
  type Connection,
  ErrorCodes,
  type InitializeParams,
  LSPErrorCodes,
  MessageType,
  ResponseError,
  ShowMessageNotification,
} from "vscode-languageserver";
import { Completer } from "../completion/completer.ts";
import { describeExplanation, type Explanation } from "../completion/explain.ts";
import type { Cursor } from "../completion/request.ts";
import type { Status } from "../completion/status.ts";
import { Configuration, type LaunchOptions } from "../config/configuration.ts";
import type { Meter } from "../usage/meter.ts";
import { Log, messageOf } from "../util/log.ts";
import { tuneRuntime } from "../util/runtime.ts";
import { isTable, valueAt } from "../util/table.ts";
import { type Document, pathOf } from "../workspace/document.ts";
import { projectRootOf, Workspace } from "../workspace/workspace.ts";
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
  readonly completer: Completer;
  readonly inline: InlineCompletion;
  readonly menu: Menu;
  readonly features: FeatureLoader;
  readonly #workspace: Workspace;
  readonly #log: Log;
  readonly #initialSettings: unknown;
  /** An editor that names no folder gets the project of each file that it opens. */
  readonly #findsRoots: boolean;

  constructor(connection: Connection, launch: LaunchOptions, params: InitializeParams) {
    tuneRuntime();
    const configuration = new Configuration(launch);
    this.#initialSettings = params.initializationOptions;
    configuration.setEditorSettings(this.#initialSettings);
    this.#workspace = new Workspace(configuration);
    this.#log = new Log(configuration.state.folder, launch.logLevel);
    this.completer = new Completer(this.#workspace, this.#log);
    this.inline = new InlineCompletion(connection, this.completer);
    this.menu = new Menu(this.completer, params.capabilities ?? {});
    this.features = new FeatureLoader(connection, this.completer, params.capabilities ?? {}, (it) =>
      this.#documentOf(it),
    );

    const { workspaceFolders, rootUri, rootPath } = parse(initializeParams, params);
    const named = workspaceFolders.length > 0 ? pathsOf(workspaceFolders) : [(rootUri && pathOf(rootUri)) || rootPath];
    this.#workspace.roots = named.filter((it) => it !== undefined);
    this.#findsRoots = this.#workspace.roots.length === 0;

    this.completer.reporter.on("status", (status) => void connection.sendNotification("bonk/didChangeStatus", status));
    this.completer.reporter.on("secondChance", ({ document, offset }) => {
      const place = { textDocument: { uri: document.uri }, position: document.positionAt(offset) };
      void connection.sendNotification("bonk/didReadAhead", place);
    });
    this.completer.reporter.on("notice", ({ level, message }) => {
      const type = level === "info" ? MessageType.Info : MessageType.Warning;
      void connection.sendNotification(ShowMessageNotification.type, { type, message: `bonk: ${message}` });
    });
  }

  /** A notification has no reply to carry its error. */
  guard(method: string, handle: () => unknown): void {
    try {
      handle();
    } catch (error) {
      this.#log.write("warn", `ignored ${method}: ${messageOf(error)}`);
    }
  }

  /** No provider is looked for yet: many editors send their settings only now. */
  initialized(): void {
    this.completer.reporter.problems(this.#workspace.settingsAt().problems);
  }

  didOpen(params: unknown): void {
    const { uri, languageId, text, version } = parse(openParams, params).textDocument;
    const path = pathOf(uri);
    const root = this.#findsRoots && path && !this.#workspace.rootOf(path) && projectRootOf(path);
    if (root) this.#workspace.roots = [...this.#workspace.roots, root];
    void this.completer.prepare(Object.assign(this.#workspace.documents.open(uri, languageId, text), { version }));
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
    void this.completer.prepare();
  }

  didChangeWorkspaceFolders(params: unknown): void {
    const { added, removed } = parse(foldersParams, params).event;
    const gone = pathsOf(removed);
    this.#workspace.roots = [...this.#workspace.roots.filter((root) => !gone.includes(root)), ...pathsOf(added)];
  }

  didMoveCursor(params: unknown): void {
    this.completer.moved(this.#cursorOf(params));
  }

  didShow(params: unknown): void {
    this.completer.shown(parse(itemParams, params).item?.command.arguments[0]);
  }

  didPartiallyAccept(params: unknown): void {
    const { item, acceptedLength, bonk } = parse(itemParams, params);
    this.completer.feedback.accepted(item?.command.arguments[0], acceptedLength, bonk?.typed);
  }

  /** Our copy of the document, if there was one, has missed a change. */
  didDrop(params: unknown, message: string): void {
    this.#workspace.documents.close(String(valueAt(params, ["uri"])));
    this.completer.reporter.warn(message);
  }

  async status(params: unknown): Promise<Status & { log: string; usage: Meter["totals"]; problems: string[] }> {
    const document = this.#documentOf(params);
    await this.completer.probe(document);
    const problems = this.#workspace.settingsAt(document?.path).problems.map((it) => it.message);
    const { status } = this.completer.reporter;
    return {
      ...status,
      message: status.message || problems.join(" "),
      problems,
      log: this.#log.file,
      usage: this.completer.meter.totals,
    };
  }

  async context(params: unknown): Promise<Explanation & { text: string }> {
    const explanation = await this.completer.explain(this.#cursorOf(params));
    return { ...explanation, text: describeExplanation(explanation) };
  }

  trust(params: unknown): { message: string } {
    const path = pathOf(String(valueAt(params, ["uri"])));
    const files = path ? this.#workspace.configuration.grantTrust(path, this.#workspace.rootOf(path)) : [];
    return {
      message:
        files.length > 0 ? `Trusted ${files.join(", ")}.` : "There is no .bonk/config.json or command to trust here.",
    };
  }

  executeCommand(params: unknown): null {
    const { command, arguments: args } = parse(acceptedParams, params);
    if (command !== ACCEPTED_COMMAND)
      throw new ResponseError(ErrorCodes.InvalidParams, `Unknown command "${command}".`);
    this.completer.feedback.accepted(args[0], undefined, args[1]?.typed);
    return null;
  }

  async shutdown(): Promise<void> {
    this.inline.end(LSPErrorCodes.RequestCancelled, "Shutting down.");
    this.completer.dispose();
    await this.completer.meter.ledger.save();
  }

  /** The one named, or else the one that the user was last in. */
  #documentOf(params: unknown): Document | undefined {
    const { documents } = this.#workspace;
    const uri = documentParams.safeParse(params).data?.textDocument.uri;
    return uri ? documents.get(uri) : (this.completer.lastDocument ?? documents.all().at(-1));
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
