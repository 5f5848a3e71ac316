import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import type { Status } from "../../src/completion/status.ts";
import { merge, type Table } from "../../src/util/table.ts";
import { commandsFor } from "./commands.ts";
import { registerNextEdit } from "./next-edit.ts";

const ICONS = { ready: "sparkle", working: "loading~spin", error: "warning" };

let client: LanguageClient | undefined;

/** Only what the user has set: a default sent from here would beat their config.json. */
function ownSettings(context: vscode.ExtensionContext): Table {
  const keys = Object.keys(context.extension.packageJSON.contributes.configuration.properties);
  const tables = keys.map((key) => {
    const value = vscode.workspace.getConfiguration().inspect(key)?.globalValue;
    return value === undefined
      ? {}
      : (key
          .split(".")
          .slice(1)
          .reduceRight((inner, name) => ({ [name]: inner }), value) as Table);
  });
  return tables.reduce(merge, {});
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = { module: context.asAbsolutePath("server/dist/bonk-lsp.js"), transport: TransportKind.stdio };
  const started = new LanguageClient("bonk", "bonk", server, {
    documentSelector: [{ scheme: "file" }, { scheme: "untitled" }],
    initializationOptions: () => ownSettings(context),
  });
  client = started;

  const item = vscode.window.createStatusBarItem("bonk", vscode.StatusBarAlignment.Right);
  const show = ({ state, provider, model, trigger, message }: Status): void => {
    item.text = `$(${ICONS[state]}) ${model || provider || "bonk"}`;
    item.tooltip = `bonk: ${provider}, trigger ${trigger}. ${message}`;
    item.command = "bonk.pickModel";
    item.show();
  };
  context.subscriptions.push(
    item,
    ...registerNextEdit(started),
    started.onNotification("bonk/didChangeStatus", show),
    vscode.workspace.onDidChangeConfiguration((event) => {
      const params = { settings: { bonk: ownSettings(context) }, bonk: { replace: true } };
      if (event.affectsConfiguration("bonk")) void started.sendNotification("workspace/didChangeConfiguration", params);
    }),
    ...Object.entries(commandsFor(started)).map(([id, run]) => vscode.commands.registerCommand(id, run)),
  );
  await started.start();
  show(await started.sendRequest("bonk/status", {}));
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
