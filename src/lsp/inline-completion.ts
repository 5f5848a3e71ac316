import {
  type CancellationToken,
  type Connection,
  InlineCompletionTriggerKind,
  LSPErrorCodes,
  ResponseError,
  type SelectedCompletionInfo,
} from "vscode-languageserver";
import type { App } from "../app.ts";
import type { CreditedSuggestion, Suggestion } from "../completion/suggestion.ts";
import { toLf } from "../util/text-file.ts";
import type { Document } from "../workspace/document.ts";
import { completionParams, parse } from "./params.ts";
import { ACCEPTED_COMMAND, type CompletionItem } from "./protocol.ts";

/**
 * Answers `textDocument/inlineCompletion`, one request at a time. An edit or a newer request cancels the current one.
 */
export class InlineCompletion {
  #live: { document: Document; controller: AbortController } | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly app: App,
  ) {
    const outdate = (document: Document): void => {
      if (this.#live?.document === document) this.end(LSPErrorCodes.ContentModified, "The document changed.");
    };
    app.workspace.documents.on("change", outdate).on("close", outdate);
  }

  end(code: number, reason: string): void {
    this.#live?.controller.abort(new ResponseError(code, reason));
  }

  async complete(rawParams: unknown, token: CancellationToken): Promise<{ items: CompletionItem[] }> {
    const { textDocument, position, context, partialResultToken, bonk } = parse(completionParams, rawParams);
    const document = this.app.workspace.documents.get(textDocument.uri);
    if (!document) {
      this.app.reporter.update({ message: "The document is not open: send textDocument/didOpen first." });
      return { items: [] };
    }
    this.end(LSPErrorCodes.RequestCancelled, "A newer request took its place.");
    const controller = new AbortController();
    this.#live = { document, controller };
    const cancel = (): void => controller.abort(new ResponseError(LSPErrorCodes.RequestCancelled, "Cancelled."));
    if (token.isCancellationRequested) cancel();
    const listener = token.onCancellationRequested(cancel);

    const offset = document.offsetAt(position);
    const selected = selectedItem(document, offset, context?.selectedCompletionInfo);
    const invoked = context?.triggerKind === InlineCompletionTriggerKind.Invoked;
    const request = { document, offset: selected?.range.to ?? offset, invoked, selected, ...bonk };
    const { feedback } = this.app;
    const idOf = feedback.track(request);
    const itemOf = (it: CreditedSuggestion): CompletionItem => ({
      insertText: it.text,
      range: { start: document.positionAt(it.range.from), end: document.positionAt(it.range.to) },
      command: { title: "Record acceptance", command: ACCEPTED_COMMAND, arguments: [idOf(it)] },
      ...(it.abridged && { bonk: { abridged: true } }),
    });
    const stream = (partial: CreditedSuggestion): void => {
      if (controller.signal.aborted) return;
      void this.connection.sendNotification("$/progress", { token: partialResultToken, value: [itemOf(partial)] });
    };
    try {
      const suggestion = await this.app.completer.complete(
        request,
        controller.signal,
        partialResultToken == null ? undefined : stream,
      );
      if (suggestion) feedback.delivered(idOf(suggestion));
      return { items: suggestion ? [itemOf(suggestion)] : [] };
    } finally {
      listener.dispose();
      if (this.#live?.controller === controller) this.#live = undefined;
    }
  }
}

/** The item selected in the editor's menu. One whose range is not around the cursor, on its line, is ignored. */
function selectedItem(document: Document, offset: number, info?: SelectedCompletionInfo): Suggestion | undefined {
  if (!info) return undefined;
  const [from, to] = [document.offsetAt(info.range.start), document.offsetAt(info.range.end)];
  const isAroundCursor = from <= offset && offset <= to && !document.text.slice(from, to).includes("\n");
  return isAroundCursor ? { range: { from, to }, text: toLf(info.text) } : undefined;
}
