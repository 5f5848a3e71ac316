import { createConnection, ErrorCodes, ResponseError } from "vscode-languageserver/node";
import { version } from "../../package.json";
import type { LaunchOptions } from "../config/configuration.ts";
import { type Call, onCall } from "./call.ts";
import { capabilitiesFor } from "./capabilities.ts";
import type { Features } from "./features.ts";
import { BoundedFrames, MAX_MESSAGE_BYTES, OVERSIZED } from "./frames.ts";
import { NEXT_EDIT_COMMAND, RUN_COMMAND } from "./protocol.ts";
import type { Session } from "./session.ts";

const MODELS = ["models", "pick", "serve", "pull", "stats"] as const;
const ASSIST = ["commands", "copyCommand", "run", "refine", "edits", "history", "recall", "forget", "fix"] as const;
const CHAT = ["chat", "chatClear", "chatModel", "chatBlock", "mentions"] as const;
const NEXT_EDIT = ["bonk/nextEdit", "textDocument/copilotInlineEdit"];
const REVIEW = ["start", "sides", "explain", "stage", "message", "edit"] as const;
/** The library watches the editor's process too, but only every three seconds. */
const EDITOR_CHECK_MS = 1000;
const TOO_LARGE = `A message of over ${MAX_MESSAGE_BYTES / 1e6} MB was dropped. Switch bonk off for so large a file.`;

/** Wires the connection. The core loads after `initialize` is answered; messages wait for it in order. */
export function serve(launch: LaunchOptions, editorPid?: number): void {
  const connection = createConnection(process.stdin.pipe(new BoundedFrames()), process.stdout);
  let session: Promise<Session> | undefined;
  let isShutDown = false;
  const on = (method: string, handle: (session: Session, params: unknown) => unknown): void => {
    connection.onNotification(method, (params: unknown) =>
      isShutDown ? undefined : session?.then((it) => it.guard(method, () => handle(it, params))),
    );
  };
  const answer = <T>(handle: (session: Session) => T | Promise<T>): Promise<T> => {
    if (isShutDown) return Promise.reject(new ResponseError(ErrorCodes.InvalidRequest, "The server has shut down."));
    return (
      session?.then(handle) ??
      Promise.reject(new ResponseError(ErrorCodes.ServerNotInitialized, "Send initialize first."))
    );
  };

  const offer = (method: string, handle: (session: Session, call: Call) => unknown): void =>
    onCall(connection, method, (call) => answer((it) => handle(it, call)));
  /** Later messages wait while a feature loads, so that no edit gets ahead of the request that needs it. */
  const using = <K extends keyof Features>(name: K, handle: (feature: Features[K]) => unknown): Promise<unknown> => {
    const feature = answer((it) => it.features.load(name));
    const handled = feature.then(handle);
    const before = session;
    session = before && Promise.allSettled([feature]).then(() => before);
    return handled;
  };
  const offerIn = <K extends keyof Features>(
    name: K,
    method: string,
    handle: (feature: Features[K], call: Call) => unknown,
  ): void => onCall(connection, method, (call) => using(name, (it) => handle(it, call)));

  connection.onInitialize((params) => {
    if (session) return new ResponseError(ErrorCodes.InvalidRequest, "Already initialized.", { retry: false });
    exitWith(editorPid ?? params.processId);
    // The LSP library registers its own handler for this during `initialize`, so ours must come after it.
    on("workspace/didChangeWorkspaceFolders", (it, change) => it.didChangeWorkspaceFolders(change));
    session = new Promise(setImmediate)
      .then(() => import("./session.ts"))
      .then(({ Session }) => new Session(connection, launch, params));
    return { capabilities: capabilitiesFor(params, launch), serverInfo: { name: "bonk-lsp", version } };
  });
  on("initialized", (it) => it.initialized());
  on("textDocument/didOpen", (it, params) => it.didOpen(params));
  on("textDocument/didChange", (it, params) => it.didChange(params));
  on("textDocument/didClose", (it, params) => it.didClose(params));
  on("workspace/didChangeConfiguration", (it, params) => it.didChangeConfiguration(params));
  on("textDocument/didShowCompletion", (it, params) => it.didShow(params));
  on("textDocument/didPartiallyAcceptCompletion", (it, params) => it.didPartiallyAccept(params));
  on("bonk/didChangeWorkingFolder", (it, params) => it.didChangeWorkingFolder(params));
  on("bonk/didMoveCursor", (it, params) => it.didMoveCursor(params));
  connection.onRequest("textDocument/inlineCompletion", (params, token) =>
    answer((it) => it.inline.complete(params, token)),
  );
  connection.onRequest("textDocument/completion", (params, token) => answer((it) => it.menu.complete(params, token)));
  offerIn("actions", "textDocument/codeAction", (it, { params }) => it.list(params));
  for (const method of NEXT_EDIT) offerIn("nextEdits", method, (it, call) => it.request(call));
  on("textDocument/didShowInlineEdit", (it, params) => it.features.loaded.nextEdits?.shown(params));
  on("bonk/didDismissNextEdit", (it, params) => it.features.loaded.nextEdits?.dismissed(params));
  offer("bonk/status", (it, { params }) => it.status(params));
  offer("bonk/context", (it, { params }) => it.context(params));
  offer("bonk/root", (it, { params }) => it.root(params));
  offer("bonk/trust", (it, { params }) => it.trust(params));
  for (const name of MODELS) offerIn("models", `bonk/${name}`, (it, call) => it[name](call));
  for (const name of ASSIST) offerIn("assist", `bonk/${name}`, (it, call) => it[name](call));
  for (const name of CHAT) offerIn("chat", `bonk/${name}`, (it, call) => it[name](call));
  for (const name of REVIEW) offerIn("review", `bonk/review/${name}`, (it, call) => it[name](call));
  on(OVERSIZED, (it, params) => it.didDrop(params, TOO_LARGE));
  connection.onRequest(OVERSIZED, () => new ResponseError(ErrorCodes.InvalidRequest, TOO_LARGE));
  connection.onExecuteCommand((params) => {
    if (params?.command === RUN_COMMAND) return using("actions", (it) => it.execute(params));
    if (params?.command === NEXT_EDIT_COMMAND) return using("nextEdits", (it) => it.accepted(params));
    return answer((it) => it.executeCommand(params));
  });
  connection.onRequest((method) =>
    answer(() => new ResponseError(ErrorCodes.MethodNotFound, `Unknown method ${method}.`)),
  );
  connection.onShutdown(() => {
    const done = answer((it) => it.shutdown());
    isShutDown = session !== undefined;
    return done;
  });

  process.on("uncaughtException", (error) => {
    // A core that failed to load can't report anything, and can't serve either.
    session?.then((it) => it.app.reporter.failed(error)).catch(() => process.exit(1));
    console.error(error);
  });
  process.stdout.on("error", () => process.exit(1));
  connection.listen();
}

/** Exits when the editor's process has gone. A killed editor's children may keep our pipes open, so no EOF comes. */
function exitWith(pid: number | null | undefined): void {
  if (!Number.isInteger(pid) || !pid) return;
  const check = (): void => {
    try {
      process.kill(pid, 0);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ESRCH") process.exit(1);
    }
  };
  setInterval(check, EDITOR_CHECK_MS).unref();
}
