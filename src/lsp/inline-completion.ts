import {
  type CancellationToken,
  type Connection,
  InlineCompletionTriggerKind,
  LSPErrorCodes,
  ResponseError,
} from "vscode-languageserver";
import type { Completer } from "../completion/completer.ts";
import type { Suggestion } from "../completion/request.ts";
import type { Document } from "../workspace/document.ts";
import { completionParams, parse } from "./params.ts";
import { ACCEPTED_COMMAND, type CompletionItem } from "./protocol.ts";

/** Answers `textDocument/inlineCompletion`. One request is live at a time: an edit or a newer one overtakes it. */
export class InlineCompletion {
  #live: { document: Document; controller: AbortController } | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly completer: Completer,
  ) {
    const outdate = (document: Document): void => {
      if (this.#live?.document === document) this.end(LSPErrorCodes.ContentModified, "The document changed.");
    };
    completer.workspace.documents.on("change", outdate).on("close", outdate);
  }

  end(code: number, reason: string): void {
    this.#live?.controller.abort(new ResponseError(code, reason));
  }

  async complete(rawParams: unknown, token: CancellationToken): Promise<{ items: CompletionItem[] }> {
    const { textDocument, position, context, partialResultToken, bonk } = parse(completionParams, rawParams);
    const document = this.completer.workspace.documents.get(textDocument.uri);
    if (!document) {
      this.completer.reporter.update({ message: "The document is not open: send textDocument/didOpen first." });
      return { items: [] };
    }
    this.end(LSPErrorCodes.RequestCancelled, "A newer request took its place.");
    const controller = new AbortController();
    this.#live = { document, controller };
    const cancel = (): void => controller.abort(new ResponseError(LSPErrorCodes.RequestCancelled, "Cancelled."));
    if (token.isCancellationRequested) cancel();
    const listener = token.onCancellationRequested(cancel);

    const offset = document.offsetAt(position);
    const { feedback } = this.completer;
    const idOf = feedback.track({ document, offset });
    const itemOf = (it: Suggestion): CompletionItem => ({
      insertText: it.text,
      range: { start: document.positionAt(offset), end: document.positionAt(offset + it.replaces) },
      command: { title: "Record acceptance", command: ACCEPTED_COMMAND, arguments: [idOf(it)] },
      ...(it.abridged && { bonk: { abridged: true } }),
    });
    const stream = (partial: Suggestion): void => {
      if (controller.signal.aborted) return;
      void this.connection.sendNotification("$/progress", { token: partialResultToken, value: [itemOf(partial)] });
    };
    const request = {
      document,
      offset,
      invoked: context?.triggerKind === InlineCompletionTriggerKind.Invoked,
      ...bonk,
    };
    try {
      const suggestion = await this.completer.complete(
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
