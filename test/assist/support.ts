import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Editor, OpenFile } from "../support/editor.ts";
import { mockServer, type Script } from "../support/mock-server.ts";
import type { Body } from "../support/protocols.ts";
import { ENTRY, type Files, Sandbox } from "../support/sandbox.ts";

export const block = (code: string) => `Here it is:\n\`\`\`\n${code}\n\`\`\`\nThat should do.`;

/** Runs a command at the file's cursor, or on the text `selected`. */
export function running(editor: Editor, file: OpenFile, command: string, { selected = "", ...more }: Body = {}) {
  const at = file.text.indexOf(selected);
  const range = selected
    ? { start: file.document.positionAt(at), end: file.document.positionAt(at + selected.length) }
    : undefined;
  return editor.ask("run", { ...file.place, range, command, input: "do it", ...more });
}

/** The file's text with the result applied. */
export async function applied(editor: Editor, file: OpenFile, { id }: Body) {
  return TextDocument.applyEdits(file.document, (await editor.ask("edits", { id })).edits);
}

/** A project for the command line, whose model gives these replies in turn, and then the last again. */
export async function inShell(files: Files, replies: (Script | (() => Script))[], settings: object = {}) {
  const [sandbox, model] = [new Sandbox(files), await mockServer()];
  model.reply = () => {
    const reply = replies[Math.min(model.calls.length, replies.length) - 1];
    return typeof reply === "function" ? reply() : reply;
  };
  sandbox.userSettings({ ...model.settings(), ...settings });
  return {
    sandbox,
    model,
    bonk: (...args: string[]) => sandbox.run(args),
    prompts: () => model.calls.map((it) => it.prompt),
  };
}

/** Runs `bonk-lsp` in `folder`, which is relative to the project. */
export async function runIn(sandbox: Sandbox, folder: string, ...args: string[]) {
  const child = spawn(process.execPath, [ENTRY, ...args], { cwd: sandbox.path(folder), env: sandbox.env });
  child.stdin.end();
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { stdout, stderr, code };
}
