import { diffWordsWithSpace } from "diff";
import * as vscode from "vscode";
import type { Offer } from "./next-edit-session.ts";

/** Draws a next edit with decorations, and sets the context keys that the key bindings depend on. */
export class NextEditView implements vscode.Disposable {
  readonly #removed = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("diffEditor.removedTextBackground"),
    textDecoration: "line-through",
  });
  readonly #added = vscode.window.createTextEditorDecorationType({
    after: { backgroundColor: new vscode.ThemeColor("diffEditor.insertedTextBackground") },
  });
  readonly #hint = vscode.window.createTextEditorDecorationType({
    after: { color: new vscode.ThemeColor("editorCodeLens.foreground"), margin: "0 0 0 2em" },
  });

  draw(offer: Offer | undefined): void {
    const keys = { nextEditVisible: offer, nextEditTakesTab: offer?.takesTab, nextEditHasRest: offer?.item.bonk.rest };
    for (const [key, value] of Object.entries(keys))
      void vscode.commands.executeCommand("setContext", `bonk.${key}`, Boolean(value));
    for (const editor of vscode.window.visibleTextEditors) {
      const shown = editor === vscode.window.activeTextEditor ? offer : undefined;
      const { removed = [], added = [] } = shown && shown.place !== "otherFile" ? wordDiff(editor.document, shown) : {};
      editor.setDecorations(this.#removed, removed);
      editor.setDecorations(this.#added, added);
      editor.setDecorations(this.#hint, shown ? [hintFor(editor, shown)] : []);
    }
  }

  dispose(): void {
    for (const type of [this.#removed, this.#added, this.#hint]) type.dispose();
  }
}

/** A decoration holds one line and collapses spaces, so line ends become ⏎ and blanks become no-break spaces. */
function textAt(position: vscode.Position, text: string): vscode.DecorationOptions {
  const contentText = text.replace(/\r?\n/g, "⏎").replace(/[ \t]/g, "\u00a0");
  return { range: new vscode.Range(position, position), renderOptions: { after: { contentText } } };
}

function wordDiff(
  document: vscode.TextDocument,
  { item: { range, text } }: Offer,
): { removed: vscode.Range[]; added: vscode.DecorationOptions[] } {
  const old = new vscode.Range(range.start.line, range.start.character, range.end.line, range.end.character);
  const [removed, added]: [vscode.Range[], vscode.DecorationOptions[]] = [[], []];
  let offset = document.offsetAt(old.start);
  for (const part of diffWordsWithSpace(document.getText(old), text)) {
    const start = document.positionAt(offset);
    if (part.added) added.push(textAt(start, part.value));
    else offset += part.value.length;
    if (part.removed) removed.push(new vscode.Range(start, document.positionAt(offset)));
  }
  return { removed, added };
}

function hintFor(editor: vscode.TextEditor, { item, place, takesTab }: Offer): vscode.DecorationOptions {
  const [line, cursorLine] = [item.range.start.line, editor.selection.active.line];
  const file = vscode.workspace.asRelativePath(vscode.Uri.parse(item.textDocument.uri));
  const parts = [
    place === "otherFile" && `→ ${file}:${line + 1}`,
    place === "offScreen" && `${line < cursorLine ? "↑" : "↓"} line ${line + 1}`,
    takesTab ? `Tab ${place === "here" ? "accept" : "jump"}` : "next edit",
    item.bonk.rest && place !== "otherFile" && `Alt+A all ${item.bonk.rest.length + 1} lines`,
  ];
  const hintLine = place === "here" || place === "onScreen" ? line : cursorLine;
  return textAt(editor.document.lineAt(hintLine).range.end, parts.filter(Boolean).join("  "));
}
