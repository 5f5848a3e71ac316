import { type Position, type Range, TextDocument } from "vscode-languageserver-textdocument";
import { toLf } from "../util/text-file.ts";
import { type Identity, identify } from "./identity.ts";
import { languageOf } from "./languages/index.ts";
import type { Language } from "./languages/language.ts";
import { wholeCharacter } from "./text.ts";

export { pathOf, uriOf } from "./identity.ts";
export type { Position, Range };

export interface ContentChange {
  range?: Range | null;
  text: string;
}

/** One applied change: `removed` stood at `offset`, and `inserted` stands there now. */
export interface Edit {
  offset: number;
  removed: string;
  inserted: string;
}

export const MAX_DOCUMENT_CHARS = 4_000_000;

/** An open buffer. Its text has LF line ends whatever the editor sent, which leaves every position as it was. */
export class Document implements Identity {
  readonly path: string | undefined;
  readonly name: string;
  readonly isCopy: boolean;
  readonly language: Language;
  /** Counts the edits applied. */
  revision = 0;
  /** The editor's own number for this text. */
  version: number | undefined;
  readonly #lines: TextDocument;
  /** The line end that the editor's copy uses. `text` always has LF. */
  #lineEnd: string;

  constructor(
    readonly uri: string,
    languageId: string,
    text: string,
  ) {
    const { path, name, isCopy } = identify(uri);
    this.path = path;
    this.name = name;
    this.isCopy = isCopy;
    this.language = languageOf(this.name, languageId);
    this.#lines = TextDocument.create(uri, languageId, 0, toLf(text));
    this.#lineEnd = lineEndIn(text) ?? "\n";
  }

  /** The unmasked text, as the user sees it. Text for a model must come from `Workspace`. */
  get text(): string {
    return this.#lines.getText();
  }

  offsetAt(position: Position): number {
    return wholeCharacter(this.text, this.#lines.offsetAt(position));
  }

  positionAt(offset: number): Position {
    return this.#lines.positionAt(offset);
  }

  /** Converts LF text for an edit that is sent to the editor. */
  withOwnLineEnds(text: string): string {
    return this.#lineEnd === "\n" ? text : text.replaceAll("\n", this.#lineEnd);
  }

  apply(change: ContentChange): Edit {
    const before = this.text;
    const inserted = toLf(change.text);
    const ends = change.range
      ? [change.range.start, change.range.end].map((it) => this.offsetAt(it))
      : [0, before.length];
    const [from, to] = [Math.min(...ends), Math.max(...ends)];
    // A change that replaces every line end, as a conversion of the file does, decides the new one.
    const keepsLineEnd = before.includes("\n", to) || before.slice(0, from).includes("\n");
    if (!keepsLineEnd) this.#lineEnd = lineEndIn(change.text) ?? this.#lineEnd;
    const range = { start: this.positionAt(from), end: this.positionAt(to) };
    TextDocument.update(this.#lines, [{ range, text: inserted }], ++this.revision);
    return narrow({ offset: from, removed: before.slice(from, to), inserted });
  }
}

function lineEndIn(text: string): string | undefined {
  return /\r\n?|\n/.exec(text)?.[0];
}

/** Trims an edit to what changed. Editors often resend a whole line, or the whole file, for one key. */
function narrow({ offset, removed, inserted }: Edit): Edit {
  const shorter = Math.min(removed.length, inserted.length);
  let head = 0;
  while (head < shorter && removed.charCodeAt(head) === inserted.charCodeAt(head)) head++;
  let tail = 0;
  while (tail < shorter - head && removed.at(-1 - tail) === inserted.at(-1 - tail)) tail++;
  return {
    offset: offset + head,
    removed: removed.slice(head, removed.length - tail),
    inserted: inserted.slice(head, inserted.length - tail),
  };
}
