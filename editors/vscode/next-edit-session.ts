import type { Position, Range } from "vscode-languageserver";
import type { NextEditItem } from "../../src/lsp/next-edit.ts";

/** The active editor, as far as next edit depends on it. */
export interface EditorState {
  uri: string;
  version: number;
  position: Position;
  /** Whether only white space stands left of the cursor. */
  isInIndent: boolean;
  visibleRanges: readonly Range[];
}

/** What a session needs from the editor and the server. */
export interface Host {
  state(): EditorState | undefined;
  request(state: EditorState, invoked: boolean, signal: AbortSignal): Promise<NextEditItem | undefined>;
  report(event: "shown" | "dismissed" | "accepted", item: NextEditItem): void;
  draw(offer: Offer | undefined): void;
  /** Shows the edit's document with the cursor at the edit. Resolves to the text that is in the edit's range. */
  reveal(item: NextEditItem): Promise<string>;
  /** Applies edits to the active document as one undo step, unless it changes first. */
  apply(edits: { range: Range; text: string }[]): Promise<boolean>;
}

export interface Offer {
  item: NextEditItem;
  /** `here` means on the cursor's line, where Tab applies the edit. From any other place, Tab jumps to it. */
  place: "here" | "onScreen" | "offScreen" | "otherFile";
  takesTab: boolean;
}

/** Holds one next edit, and decides what the keys do with it. It knows nothing of VS Code's API. */
export class NextEditSession {
  #held: { item: NextEditItem; uri: string; version: number } | undefined;
  #request: AbortController | undefined;

  constructor(private readonly host: Host) {}

  /** Resolves to whether there is an edit. */
  async ask(invoked = false): Promise<boolean> {
    this.clear();
    const state = this.host.state();
    if (!state) return false;
    this.#request = new AbortController();
    const { signal } = this.#request;
    const item = await this.host.request(state, invoked, signal);
    if (!item || signal.aborted) return false;
    this.#held = { item, uri: state.uri, version: state.version };
    const offer = this.refresh();
    if (offer) this.host.report("shown", item);
    return offer !== undefined;
  }

  /** For the pause after a change. Accepting an edit is such a change, and has asked already. */
  async askUnlessAsked(): Promise<void> {
    if (!this.#request) await this.ask();
  }

  clear(): void {
    this.#request?.abort();
    this.#request = undefined;
    if (this.#held) this.host.draw(undefined);
    this.#held = undefined;
  }

  /** Draws the edit for the cursor's present place, or drops it if the document has changed. */
  refresh(): Offer | undefined {
    if (!this.#held) return undefined;
    const { item, uri, version } = this.#held;
    const state = this.host.state();
    if (state?.uri !== uri || state.version !== version) return void this.clear();
    const place = placeOf(item, state);
    const offer = { item, place, takesTab: place === "here" || !state.isInIndent };
    this.host.draw(offer);
    return offer;
  }

  dismiss(): void {
    if (this.#held) this.host.report("dismissed", this.#held.item);
    this.clear();
  }

  /** Jumps to the edit, or applies the one at the cursor. `withRest` applies all of a rename without a jump. */
  async accept(withRest = false): Promise<void> {
    const offer = this.refresh();
    if (!offer) return;
    const { item, place } = offer;
    if (place === "otherFile") return this.#enterFile(item);
    if (place !== "here" && !withRest) {
      await this.host.reveal(item);
      return void this.refresh();
    }
    this.clear();
    if (!(await this.host.apply([item, ...((withRest && item.bonk.rest) || [])]))) return;
    this.host.report("accepted", item);
    await this.ask();
  }

  async #enterFile(item: NextEditItem): Promise<void> {
    this.clear();
    const text = await this.host.reveal(item);
    const state = this.host.state();
    const { uri, version } = item.textDocument;
    if (state?.uri !== uri || (version === null ? text !== item.bonk.oldText : version !== state.version)) return;
    // In a file that was closed, only the first edit's old text is known, so the rest can't be checked.
    const checked = version === null ? { ...item, bonk: { kind: item.bonk.kind } } : item;
    this.#held = { item: checked, uri, version: state.version };
    this.refresh();
  }
}

function placeOf({ range, textDocument }: NextEditItem, state: EditorState): Offer["place"] {
  const hasLine = ({ start, end }: Range, line: number): boolean => start.line <= line && line <= end.line;
  if (textDocument.uri !== state.uri) return "otherFile";
  if (!state.visibleRanges.some((it) => hasLine(it, range.start.line))) return "offScreen";
  return hasLine(range, state.position.line) ? "here" : "onScreen";
}
