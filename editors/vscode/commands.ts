import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import type { Status } from "../../src/completion/status.ts";
import type { Listed } from "../../src/lsp/assist.ts";
import type { Catalogue } from "../../src/providers/catalogue.ts";

/** The commands of the palette, by their ids in package.json. */
export function commandsFor(client: LanguageClient): Record<string, () => Promise<unknown>> {
  const convert = client.code2ProtocolConverter;
  const here = () => {
    const editor = vscode.window.activeTextEditor;
    return editor && client.getFeature("textDocument/didOpen").getProvider(editor.document)
      ? { textDocument: convert.asTextDocumentIdentifier(editor.document), range: convert.asRange(editor.selection) }
      : {};
  };
  const ask = <T>(name: string, params: object = {}): Promise<T> =>
    client.sendRequest(`bonk/${name}`, { ...here(), ...params });
  const tell = ({ state, provider, model, trigger, message }: Status): void =>
    void vscode.window.showInformationMessage(
      `bonk is ${state}: ${provider}, ${model}, trigger ${trigger}. ${message}`,
    );

  return {
    "bonk.showStatus": async () => tell(await ask("status")),

    async "bonk.pickModel"() {
      const { models, problems } = await ask<Catalogue>("models");
      const entries = [
        ...models.map(({ provider, model, paid }) => ({
          label: model ?? provider,
          description: `${provider}${paid ? ", costs money" : ""}`,
          choice: { provider, model },
        })),
        { label: "Suggest as I type", choice: { trigger: "auto" } },
        { label: "Suggest only when I ask", choice: { trigger: "manual" } },
        { label: "Go back to the settings", choice: { reset: true } },
      ];
      const picked = await vscode.window.showQuickPick(entries, {
        placeHolder: problems.join(" ") || "Complete with",
        matchOnDescription: true,
      });
      if (picked) tell(await ask("pick", picked.choice));
    },

    async "bonk.runCommand"() {
      const [place, uri] = [here(), vscode.window.activeTextEditor?.document.uri];
      const { commands, problems } = await ask<{ commands: Listed[]; problems: string[] }>("commands");
      const entries = commands.map((it) => ({ ...it, label: it.title, description: it.name }));
      const picked = await vscode.window.showQuickPick(entries, {
        placeHolder: problems.join(" "),
        matchOnDescription: true,
      });
      const input = picked?.needsInput ? await vscode.window.showInputBox({ prompt: picked.title }) : "";
      if (!picked || input === undefined) return;
      const diagnostics = (uri ? vscode.languages.getDiagnostics(uri) : []).map((it) => ({
        range: convert.asRange(it.range),
        message: it.message,
      }));
      await vscode.commands.executeCommand("bonk.run", { ...place, command: picked.name, input, diagnostics });
    },

    async "bonk.showStats"() {
      const { text } = await ask<{ text: string }>("stats");
      await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ content: text }));
    },

    async "bonk.trust"() {
      const uri = here().textDocument?.uri;
      const question = "Trust this project? Its .bonk files can then choose where your code is sent, and run programs.";
      if (uri && (await vscode.window.showWarningMessage(question, { modal: true }, "Trust")))
        void vscode.window.showInformationMessage((await ask<{ message: string }>("trust", { uri })).message);
    },

    "bonk.restart": () => client.restart(),
  };
}
