import { LRUCache } from "lru-cache";
import type { Command, Range } from "vscode-languageserver";
import * as z from "zod";
import type { App } from "../app.ts";
import { dismissalKey } from "../completion/next-edit/dismissals.ts";
import { NextEditService } from "../completion/next-edit/service.ts";
import { createSources } from "../completion/next-edit/sources.ts";
import type { NextEdit, NextEditRequest } from "../completion/next-edit/types.ts";
import type { Suggestion } from "../completion/suggestion.ts";
import type { Account } from "../usage/counts.ts";
import type { Document } from "../workspace/document.ts";
import type { Call } from "./call.ts";
import { cursorParams, parse, placeParams } from "./params.ts";
import { NEXT_EDIT_COMMAND } from "./protocol.ts";

/** A next edit as it is sent. */
export interface NextEditItem {
  text: string;
  range: Range;
  textDocument: { uri: string; version: number | null };
  command: Command;
  bonk: { kind: NextEdit["kind"]; rest?: { range: Range; text: string }[]; oldText?: string };
}

/** What feedback needs to know of an edit that was sent. */
interface SentEdit {
  account: Account;
  key: string;
  cause: number | undefined;
  isShown: boolean;
  isAccepted: boolean;
}

const nextEditParams = cursorParams.extend({
  textDocument: z.object({ uri: z.string(), version: z.int().nullish() }),
  invoked: z.boolean().nullish(),
  diagnostics: placeParams.shape.diagnostics,
});
const commandParams = z.object({ arguments: z.tuple([z.int()]) });
const feedbackParams = z.object({ item: z.object({ command: commandParams }) });
const MAX_SENT_EDITS = 64;

/** Answers `bonk/nextEdit`, and counts what becomes of each edit. An edit or a newer request overtakes a request. */
export class NextEdits {
  readonly #service: NextEditService;
  readonly #sent = new LRUCache<number, SentEdit>({ max: MAX_SENT_EDITS });
  #lastId = 0;
  #live: AbortController | undefined;

  constructor(private readonly app: App) {
    this.#service = new NextEditService(app.workspace, createSources(app));
  }

  async request({ params, signal }: Call): Promise<{ edits: NextEditItem[] }> {
    const { textDocument, position, invoked, diagnostics } = parse(nextEditParams, params);
    const { documents } = this.app.workspace;
    const document = documents.get(textDocument.uri);
    if (!document || (textDocument.version ?? document.version) !== (document.version ?? textDocument.version))
      return { edits: [] };
    this.#live?.abort();
    const controller = new AbortController();
    this.#live = controller;
    const abort = (): void => controller.abort();
    signal.addEventListener("abort", abort);
    documents.on("change", abort).on("close", abort);
    try {
      const problems = diagnostics.map(({ range, message }) => {
        return { range: { from: document.offsetAt(range.start), to: document.offsetAt(range.end) }, message };
      });
      const request = {
        document,
        offset: document.offsetAt(position),
        invoked: invoked ?? false,
        diagnostics: problems,
      };
      const item = await this.predict(request, controller.signal);
      return { edits: item ? [item] : [] };
    } finally {
      documents.off("change", abort).off("close", abort);
    }
  }

  /** A failure goes to the log and the status, since an editor asks after every change. */
  async predict(request: NextEditRequest, signal: AbortSignal): Promise<NextEditItem | undefined> {
    try {
      const edit = await this.#service.predict(request, signal);
      return edit && this.#itemOf(edit);
    } catch (error) {
      if (!signal.aborted) this.app.reporter.failed(error);
      return undefined;
    }
  }

  shown(params: unknown): void {
    this.#count(this.#sent.get(parse(feedbackParams, params).item.command.arguments[0]), "isShown");
  }

  dismissed(params: unknown): void {
    const sent = this.#sent.get(parse(feedbackParams, params).item.command.arguments[0]);
    if (sent) this.#service.dismissals.add(sent.key, sent.cause);
  }

  /** Takes the parameters of `workspace/executeCommand`. */
  accepted(params: unknown): null {
    const sent = this.#sent.get(parse(commandParams, params).arguments[0]);
    this.#count(sent, "isShown");
    this.#count(sent, "isAccepted");
    return null;
  }

  #count(sent: SentEdit | undefined, event: "isShown" | "isAccepted"): void {
    if (!sent || sent[event]) return;
    sent[event] = true;
    this.app.meter.ledger.add(sent.account, event === "isShown" ? { shown: 1 } : { accepted: 1 });
  }

  #itemOf(edit: NextEdit): NextEditItem {
    const { document, kind, rest = [], cause, range } = edit;
    const key = dismissalKey(document, edit);
    const last = this.#sent.get(this.#lastId);
    // The same edit, sent again after a pause or a key elsewhere, is counted once.
    const isAgain = last?.key === key && !last.isAccepted && last.cause === cause;
    const account = { provider: "next-edit", model: kind, language: document.language.id };
    this.#sent.set(++this.#lastId, { account, key, cause, isShown: isAgain && last.isShown, isAccepted: false });
    const isOpen = this.app.workspace.documents.get(document.uri) === document;
    return {
      ...textEditOf(document, edit),
      textDocument: { uri: document.uri, version: document.version ?? null },
      command: { title: "Record acceptance", command: NEXT_EDIT_COMMAND, arguments: [this.#lastId] },
      bonk: {
        kind,
        ...(rest.length > 0 && { rest: rest.map((it) => textEditOf(document, it)) }),
        ...(!isOpen && { oldText: document.text.slice(range.from, range.to) }),
      },
    };
  }
}

function textEditOf(document: Document, { range, text }: Suggestion): { range: Range; text: string } {
  return {
    range: { start: document.positionAt(range.from), end: document.positionAt(range.to) },
    text: document.withOwnLineEnds(text),
  };
}
