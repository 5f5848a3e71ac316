import {
  CodeActionKind,
  type InitializeParams,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import type { LaunchOptions } from "../config/configuration.ts";
import { userConfigFile } from "../config/paths.ts";
import { parseJsonc } from "../util/jsonc.ts";
import { valueAt } from "../util/table.ts";
import { readText } from "../util/text-file.ts";
import { ACCEPTED_COMMAND, NEXT_EDIT_COMMAND, RUN_COMMAND } from "./protocol.ts";

export function capabilitiesFor(params: InitializeParams, launch: LaunchOptions): ServerCapabilities {
  return {
    positionEncoding: "utf-16",
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
    inlineCompletionProvider: true,
    completionProvider: wantsMenu(params, launch) ? { triggerCharacters: [" ", ".", "(", "["] } : undefined,
    codeActionProvider: {
      codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.Refactor, CodeActionKind.RefactorRewrite],
    },
    executeCommandProvider: { commands: [ACCEPTED_COMMAND, RUN_COMMAND, NEXT_EDIT_COMMAND] },
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

/**
 * Whether to offer `textDocument/completion`. The settings aren't loaded yet, so this reads the editor's and the user's
 * directly.
 */
function wantsMenu(
  { capabilities, initializationOptions: options }: InitializeParams,
  { configFile = userConfigFile() }: LaunchOptions,
): boolean {
  if (!capabilities?.textDocument?.inlineCompletion) return true;
  const sources = [options, valueAt(options, ["bonk"]), parseJsonc(readText(configFile) ?? "")];
  return sources.some((it) => valueAt(it, ["completion", "menu"]) === true);
}
