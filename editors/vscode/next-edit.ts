import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { NextEditItem } from "../../src/lsp/next-edit.ts";
import { type Host, NextEditSession } from "./next-edit-session.ts";
import { NextEditView } from "./next-edit-view.ts";

const PAUSE_MS = 600;
const NOTIFICATIONS = { shown: "textDocument/didShowInlineEdit", dismissed: "bonk/didDismissNextEdit" };

/** Asks for the next edit after each pause in the user's changes, and registers the commands that its keys run. */
export function registerNextEdit(client: LanguageClient): vscode.Disposable[] {
  const view = new NextEditView();
  const session = new NextEditSession(hostFor(client, view));
  let pause: NodeJS.Timeout | undefined;
  const isEnabled = (): boolean => vscode.workspace.getConfiguration("bonk").get("next_edit.enabled") !== false;
  const stop = (): void => {
    clearTimeout(pause);
    session.clear();
  };
  const commands = {
    "bonk.acceptNextEdit": () => session.accept(),
    "bonk.acceptAllNextEdits": () => session.accept(true),
    "bonk.dismissNextEdit": () => session.dismiss(),
    async "bonk.nextEdit"() {
      stop();
      if (!(isEnabled() && (await session.ask(true)))) vscode.window.setStatusBarMessage("bonk: no next edit", 3000);
    },
  };
  return [
    view,
    { dispose: stop },
    ...Object.entries(commands).map(([id, run]) => vscode.commands.registerCommand(id, run)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
      if (contentChanges.length === 0 || document !== vscode.window.activeTextEditor?.document) return;
      stop();
      // Undo and redo have a reason. A formatter changes more places at once than there are cursors.
      const isTyping =
        reason === undefined && contentChanges.length <= vscode.window.activeTextEditor.selections.length;
      if (isTyping && isEnabled()) pause = setTimeout(() => void session.askUnlessAsked(), PAUSE_MS);
    }),
    vscode.window.onDidChangeActiveTextEditor(() => {
      clearTimeout(pause);
      session.refresh();
    }),
    vscode.window.onDidChangeTextEditorSelection(() => session.refresh()),
    vscode.window.onDidChangeTextEditorVisibleRanges(() => session.refresh()),
  ];
}

function hostFor(client: LanguageClient, view: NextEditView): Host {
  const [toProtocol, toCode] = [client.code2ProtocolConverter, client.protocol2CodeConverter];
  const logFailure = (error: unknown): undefined => void client.error("Next edit failed.", error, false);
  return {
    state() {
      const editor = vscode.window.activeTextEditor;
      if (!editor || !client.getFeature("textDocument/didOpen").getProvider(editor.document)) return undefined;
      const { document, selection, visibleRanges } = editor;
      return {
        uri: toProtocol.asUri(document.uri),
        version: document.version,
        position: toProtocol.asPosition(selection.active),
        isInIndent: selection.active.character <= document.lineAt(selection.active).firstNonWhitespaceCharacterIndex,
        visibleRanges,
      };
    },

    async request({ uri, version, position }, invoked, signal) {
      const cancellation = new vscode.CancellationTokenSource();
      signal.addEventListener("abort", () => cancellation.cancel());
      const diagnostics = (invoked ? vscode.languages.getDiagnostics(toCode.asUri(uri)) : []).map((it) => ({
        range: toProtocol.asRange(it.range),
        message: it.message,
      }));
      const params = { textDocument: { uri, version }, position, invoked, diagnostics };
      const answer = await client
        .sendRequest<{ edits: NextEditItem[] }>("bonk/nextEdit", params, cancellation.token)
        .catch((error) => (signal.aborted ? undefined : logFailure(error)));
      const item = answer?.edits[0];
      // The server may escape a URI differently than VS Code does.
      if (item) item.textDocument.uri = toProtocol.asUri(toCode.asUri(item.textDocument.uri));
      return item;
    },

    report(event, item) {
      if (event === "accepted") client.sendRequest("workspace/executeCommand", item.command).catch(logFailure);
      else client.sendNotification(NOTIFICATIONS[event], { item }).catch(logFailure);
    },

    draw: (offer) => view.draw(offer),

    async reveal({ textDocument, range }) {
      const selection = toCode.asRange({ start: range.start, end: range.start });
      const { document } = await vscode.window.showTextDocument(toCode.asUri(textDocument.uri), { selection });
      return document.getText(toCode.asRange(range)).replaceAll("\r\n", "\n");
    },

    async apply(edits) {
      const applied = vscode.window.activeTextEditor?.edit((builder) => {
        for (const { range, text } of edits) builder.replace(toCode.asRange(range), text);
      });
      return (await applied) ?? false;
    },
  };
}
