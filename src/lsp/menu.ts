import {
  type CancellationToken,
  type ClientCapabilities,
  type CompletionItem,
  CompletionItemKind,
  type CompletionList,
  CompletionTriggerKind,
  InsertTextFormat,
  InsertTextMode,
} from "vscode-languageserver";
import type { App } from "../app.ts";
import type { Cursor } from "../completion/request.ts";
import type { CreditedSuggestion, Suggestion } from "../completion/suggestion.ts";
import { unlessAborted, within } from "../util/async.ts";
import type { Document } from "../workspace/document.ts";
import { indentOf, isBlank, lineStart } from "../workspace/text.ts";
import { completionParams, parse } from "./params.ts";
import { ACCEPTED_COMMAND } from "./protocol.ts";

const WAIT_MS = { automatic: 300, manual: 4000 };
/**
 * Editors mark menu requests as invoked even when typing opened the menu. One this soon after an edit counts as typing.
 */
const TYPING_MS = 700;

/** Answers `textDocument/completion` with the same suggestion, for editors that draw no ghost text. */
export class Menu {
  #live: AbortController | undefined;
  #lastEdit: { document: Document; at: number } | undefined;

  constructor(
    private readonly app: App,
    private readonly capabilities: ClientCapabilities,
  ) {
    app.workspace.documents.on("change", (document) => {
      this.end();
      this.#lastEdit = { document, at: app.clock.now() };
    });
  }

  end(): void {
    this.#live?.abort();
  }

  async complete(params: unknown, token: CancellationToken): Promise<CompletionList> {
    const { textDocument, position, context } = parse(completionParams, params);
    const { workspace } = this.app;
    const document = workspace.documents.get(textDocument.uri);
    const { menu } = workspace.settingsAt(document?.path).settings.completion;
    if (!document || !(menu ?? !this.capabilities.textDocument?.inlineCompletion))
      return { isIncomplete: false, items: [] };

    const followsEdit = this.#lastEdit?.document === document && this.app.clock.now() - this.#lastEdit.at < TYPING_MS;
    const invoked =
      !followsEdit && (context?.triggerKind ?? CompletionTriggerKind.Invoked) === CompletionTriggerKind.Invoked;
    const request = { document, offset: document.offsetAt(position), invoked };
    const idOf = this.app.feedback.track(request);
    this.end();
    const live = new AbortController();
    this.#live = live;
    const listener = token.onCancellationRequested(() => live.abort());
    let best: CreditedSuggestion | undefined;
    // The model keeps generating after the response, so that the editor's next request gets a longer suggestion.
    const whole = this.app.completer
      .complete(request, live.signal, (partial) => (best = partial))
      .then((it) => (best = it));
    await within(unlessAborted(whole, live.signal), invoked ? WAIT_MS.manual : WAIT_MS.automatic, this.app.clock).catch(
      () => (best = undefined),
    );
    listener.dispose();
    if (best) this.app.feedback.delivered(idOf(best));
    return { isIncomplete: true, items: best ? [this.#itemOf(request, best, idOf(best))] : [] };
  }

  /** The item's range includes the word being typed, since editors filter the menu by that word. */
  #itemOf({ document, offset }: Cursor, { range, text }: Suggestion, id: number): CompletionItem {
    const head = document.text.slice(lineStart(document.text, offset), range.from);
    const word = /[\p{L}\p{N}_]*$/u.exec(head.slice(-200))?.[0] ?? "";
    const whole = word + text;
    const [first = "", ...more] = whole.trim().split("\n");
    // Some editors insert no more than a plain item's first word.
    const isSnippet = this.capabilities.textDocument?.completion?.completionItem?.snippetSupport;
    return {
      label: first + (more.length > 0 ? " …" : ""),
      kind: CompletionItemKind.Text,
      detail: "bonk",
      documentation: more.length > 0 ? whole : undefined,
      filterText: word + document.text.slice(range.from, offset) + text.split("\n")[0],
      insertTextFormat: isSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      insertTextMode: isSnippet ? InsertTextMode.adjustIndentation : InsertTextMode.asIs,
      textEdit: {
        range: { start: document.positionAt(range.from - word.length), end: document.positionAt(range.to) },
        newText: document.withOwnLineEnds(isSnippet ? asSnippet(whole, indentOf(head)) : whole),
      },
      command: { title: "Record acceptance", command: ACCEPTED_COMMAND, arguments: [id] },
    };
  }
}

/**
 * Editors add the cursor line's indent to a snippet's later lines. This removes it, and ends before a line that has
 * less.
 */
function asSnippet(text: string, indent: string): string {
  const [first, ...rest] = text.replace(/[\\$]/g, "\\$&").split("\n");
  const end = rest.findIndex((line) => !isBlank(line) && !line.startsWith(indent));
  return [first, ...rest.slice(0, end < 0 ? undefined : end).map((line) => line.slice(indent.length))]
    .join("\n")
    .trimEnd();
}
