import { type LinePrefix, startPrefix } from "./line-prefix.ts";
import { TokenList } from "./tokens.ts";

const CHARACTERS_ABOVE = 14_000;
const CHARACTERS_BELOW = 8_000;
const DRAFT_TOKENS_ABOVE = 44;
const MAX_LINE = 500;
const SEARCHED_TAIL = 10;
const SHORTEST_NEEDLE = 4;
const MAX_FINDS = 1000;
const FINDS_KEPT = 5;

/** The tokens of the open buffer around the cursor's line, without that line itself. */
export class BufferTokens {
  /** The lines around the cursor. Those below it start at `gap`. */
  readonly near = new TokenList(CHARACTERS_ABOVE + CHARACTERS_BELOW + 4);
  gap = 0;
  /** Lines from the rest of the buffer that resemble the cursor's, each between its neighbours. */
  readonly far = new TokenList(4096);
  /** The lines just above the cursor, without blank ones. */
  linesAbove: string[] = [];
  /** Whether the line above, and the line below, is indented less (-1) or more (1) than the cursor's. */
  indents = { above: 0, below: 0 };
  /** The nearest line above that is indented less, and the nearest that is not indented more. */
  parent = "";
  sibling = "";
  lineBelow = "";
  /** The closers that start the next line at the cursor's indent, which the cursor's line has presumably opened. */
  closedBelow = "";
  private linesBelow: string[] = [];
  /** The few lines closest to the cursor, in lower case. */
  topic = "";
  private above: string | undefined;
  private below: string | undefined;
  private history: Pick<LinePrefix, "ids" | "texts"> = { ids: [], texts: [] };

  /** Moves to the cursor, and returns what stands before it, unless the line is too long to be worth predicting. */
  moveTo(text: string, offset: number): LinePrefix | undefined {
    const start = lineStart(text, offset);
    if (offset - start > MAX_LINE) return undefined;
    const end = lineEnd(text, offset);
    const top = start > CHARACTERS_ABOVE ? lineEnd(text, start - CHARACTERS_ABOVE) : 0;
    const bottom = end + CHARACTERS_BELOW < text.length ? lineStart(text, end + CHARACTERS_BELOW) : text.length;
    this.readNear(text.slice(top, start), text.slice(end, bottom));

    const line = text.slice(start, offset);
    const typed = line.trimStart();
    this.far.length = 0;
    this.readFar(text.slice(0, top), typed, -1);
    this.readFar(text.slice(bottom), typed, 1);

    const compare = (other: string): number => Math.sign(indentOf(other) - indentOf(line));
    this.indents = { above: compare(this.linesAbove.at(-1) ?? ""), below: compare(this.lineBelow) };
    this.parent = this.linesAbove.findLast((other) => compare(other) < 0) ?? "";
    this.sibling = this.linesAbove.findLast((other) => compare(other) <= 0) ?? "";
    const next = this.linesBelow.find((other) => compare(other) <= 0) ?? "";
    this.closedBelow = compare(next) === 0 ? (/^[)\]}]*/.exec(next.trimStart())?.[0] ?? "") : "";
    return startPrefix(this.history, typed);
  }

  private readNear(above: string, below: string): void {
    if (above === this.above && below === this.below) return;
    const { near } = this;
    this.above = above;
    this.below = below;
    near.length = 0;
    near.append(above);
    this.gap = near.length;
    near.append(below);
    const from = Math.max(0, this.gap - DRAFT_TOKENS_ABOVE);
    const ids = [...near.ids.subarray(from, this.gap)];
    this.history = { ids, texts: ids.map((_, n) => near.text(from + n)) };
    this.topic = (above.slice(-300) + below.slice(0, 150)).toLowerCase();
    this.linesAbove = filledLines(above);
    this.linesBelow = filledLines(below);
    this.lineBelow = this.linesBelow[0] ?? "";
  }

  /** Searching the string costs far less than keeping an index of a buffer that changes on each key. */
  private readFar(text: string, typed: string, direction: number): void {
    const needle = typed.length < SHORTEST_NEEDLE ? (this.linesAbove.at(-1) ?? "").trim() : typed.slice(-SEARCHED_TAIL);
    if (needle.length < SHORTEST_NEEDLE) return;
    const found: number[] = [];
    for (let at = text.indexOf(needle); at >= 0 && found.length < MAX_FINDS; at = text.indexOf(needle, at + 1)) {
      found.push(at);
      at = lineEnd(text, at);
    }
    if (direction < 0) found.reverse();
    const whole = found.filter((at) => text.endsWith(typed, at + needle.length));
    for (const at of new Set([...whole.slice(0, FINDS_KEPT), ...found.slice(0, FINDS_KEPT)])) {
      const from = lineStart(text, lineStart(text, at) - 1);
      const to = lineEnd(text, lineEnd(text, at) + 1);
      if (to - from <= 3 * MAX_LINE) this.far.append(text.slice(from, to));
    }
  }
}

const filledLines = (text: string): string[] => text.split("\n").filter((line) => line.trim());
const indentOf = (line: string): number => line.search(/\S|$/);
const lineStart = (text: string, at: number): number => (at > 0 ? text.lastIndexOf("\n", at - 1) + 1 : 0);

function lineEnd(text: string, at: number): number {
  const end = text.indexOf("\n", at);
  return end < 0 ? text.length : end;
}
