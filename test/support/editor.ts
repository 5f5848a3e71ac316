import { spawn } from "node:child_process";
import { pathToFileURL } from "node:url";
import { CancellationTokenSource, createMessageConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { CompletionItem } from "../../src/lsp/protocol.ts";
import { later } from "./cleanup.ts";
import { type Kind, type MockServer, mockServer } from "./mock-server.ts";
import type { Body } from "./protocols.ts";
import { ENTRY, type Files, Sandbox } from "./sandbox.ts";

/** An LSP client that runs the built server over stdio. */
export class Editor {
  readonly server;
  readonly rpc;
  readonly notices: string[] = [];
  readonly progress = new Map<number, (items: CompletionItem[]) => void>();
  /** Called before each request with the text left of the cursor. */
  model: MockServer | undefined;

  constructor(
    readonly sandbox: Sandbox,
    flags: string[] = [],
    entry = ENTRY,
  ) {
    this.server = spawn(process.execPath, [entry, "--stdio", ...flags], {
      cwd: sandbox.root,
      env: sandbox.env,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.rpc = createMessageConnection(this.server.stdout, this.server.stdin);
    this.rpc.onNotification("window/showMessage", ({ message }) => void this.notices.push(message));
    this.rpc.onUnhandledProgress(({ token, value }) => this.progress.get(Number(token))?.(value));
    this.rpc.onClose(() => this.rpc.dispose());
    this.rpc.listen();
    later(async () => {
      // Lets the notifications that are still queued be written.
      await (async () => this.rpc.sendNotification("$/end"))().catch(() => {});
      this.rpc.dispose();
      this.server.kill("SIGKILL");
    });
  }

  async initialize(settings: object, params: object = {}) {
    const workspaceFolders = [{ uri: this.uri(""), name: "project" }];
    const capabilities = { workspace: { workspaceFolders: true } };
    const result: Body = await this.rpc.sendRequest("initialize", {
      processId: process.pid,
      capabilities,
      workspaceFolders,
      initializationOptions: settings,
      ...params,
    });
    await this.rpc.sendNotification("initialized", {});
    return result;
  }

  uri(name: string) {
    return name.startsWith("untitled:") ? name : pathToFileURL(this.sandbox.path(name)).href;
  }

  /** `█` marks the cursor. */
  open(name: string, marked: string, languageId = "") {
    return new OpenFile(this, this.uri(name), marked, languageId);
  }

  configure(settings: object) {
    void this.rpc.sendNotification("workspace/didChangeConfiguration", { settings: { bonk: settings } });
  }

  /** Sends a `bonk/` request. */
  ask(name: string, params: object = {}, onProgress?: (value: Body) => void): Promise<Body> {
    const partialResultToken = this.progress.size;
    if (onProgress) this.progress.set(partialResultToken, onProgress);
    return this.rpc.sendRequest(`bonk/${name}`, { ...params, ...(onProgress && { partialResultToken }) });
  }

  status(): Promise<Body> {
    return this.rpc.sendRequest("bonk/status");
  }
}

export class OpenFile {
  readonly document: TextDocument;
  cursor: number;

  constructor(
    private readonly editor: Editor,
    readonly uri: string,
    marked: string,
    languageId: string,
  ) {
    const text = marked.replace("█", "");
    this.cursor = marked.includes("█") ? marked.indexOf("█") : text.length;
    this.document = TextDocument.create(uri, languageId, 1, text);
    void editor.rpc.sendNotification("textDocument/didOpen", { textDocument: { uri, languageId, version: 1, text } });
  }

  get text() {
    return this.document.getText();
  }

  get place() {
    return { textDocument: { uri: this.uri }, position: this.document.positionAt(this.cursor) };
  }

  edit(from: number, to: number, text: string) {
    const contentChanges = [
      { range: { start: this.document.positionAt(from), end: this.document.positionAt(to) }, text },
    ];
    const version = this.document.version + 1;
    TextDocument.update(this.document, contentChanges, version);
    if (to <= this.cursor) this.cursor += text.length - (to - from);
    void this.editor.rpc.sendNotification("textDocument/didChange", {
      textDocument: { uri: this.uri, version },
      contentChanges,
    });
    return this;
  }

  /** `closers` go in after the cursor, as an auto-pairs plugin puts them. */
  type(text: string, closers = "") {
    this.edit(this.cursor, this.cursor, text + closers);
    this.cursor -= closers.length;
    return this;
  }

  backspace(count = 1) {
    return this.edit(this.cursor - count, this.cursor, "");
  }

  close() {
    void this.editor.rpc.sendNotification("textDocument/didClose", { textDocument: { uri: this.uri } });
  }

  /** Starts a request. `partials` fills as it streams. */
  request({
    invoked = true,
    streamed = true,
    ...bonk
  }: {
    invoked?: boolean;
    streamed?: boolean;
    extent?: string;
    avoid?: string[];
  } = {}) {
    const { editor, place } = this;
    const partials: string[] = [];
    const token = editor.progress.size;
    editor.progress.set(token, (items) => partials.push(String(items[0]?.insertText)));
    if (editor.model) editor.model.head = this.text.slice(this.cursor - place.position.character, this.cursor);
    const source = new CancellationTokenSource();
    const params = {
      ...place,
      context: { triggerKind: invoked ? 1 : 2 },
      partialResultToken: streamed ? token : undefined,
      bonk,
    };
    const item = editor.rpc
      .sendRequest<{ items: CompletionItem[] }>("textDocument/inlineCompletion", params, source.token)
      .then(({ items }) => items[0]);
    item.catch(() => {});
    return { item, partials, cancel: () => source.cancel() };
  }

  /** The suggestion for a manual request. */
  async asked(options = {}) {
    return (await this.request(options).item)?.insertText;
  }

  /** The suggestion for an automatic request, as typing makes. */
  offered() {
    return this.asked({ invoked: false });
  }

  /** The document, with LF line ends, if the suggestion were accepted. */
  with(item: CompletionItem | undefined) {
    if (!item?.range) return null;
    return TextDocument.applyEdits(this.document, [{ range: item.range, newText: String(item.insertText) }]).replaceAll(
      "\r\n",
      "\n",
    );
  }
}

/** The server in a sandbox of its own, with more in its environment. */
export async function editorWith(env: Record<string, string>, settings = {}, sandbox = new Sandbox()) {
  Object.assign(sandbox.env, env);
  const editor = new Editor(sandbox);
  await editor.initialize(settings);
  return editor;
}

export interface Setup {
  kind?: Kind;
  reply?: MockServer["reply"];
  files?: Files;
  completion?: object;
  provider?: object;
  settings?: object;
}

/** A project, a mock model server, and a language server that is set up to use both. */
export async function start({ kind, reply, files, completion, provider, settings }: Setup = {}) {
  const sandbox = new Sandbox(files);
  const model = await mockServer(kind, reply);
  const editor = Object.assign(new Editor(sandbox), { model });
  await editor.initialize({ ...model.settings(completion, provider), ...settings });
  return { sandbox, model, editor };
}
