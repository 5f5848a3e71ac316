/**
 * Joins a reply to the text after the cursor. There are four ways:
 *
 *     as it is                  sum(█)       map(abs, xs)    sum(map(abs, xs))
 *     through the closers       if (█)       ok) {           if (ok) {
 *     without an echo           get█Name()   FullName()      getFullName()
 *     up to a spare closer      f(█, 2)      1)              f(1, 2)
 *
 * The first two follow from the reply. Where the last two are possible, `bestJoin` chooses.
 */
import { type Region, regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { isBlank, lineEnd } from "../../workspace/text.ts";
import { bestJoin, bracketFaults, type Join } from "./best-join.ts";
import { AUTO_CLOSED, type CursorContext } from "./cursor-context.ts";
import type { PartialReply } from "./partial-reply.ts";
import { type SuffixEcho, suffixEchoAt } from "./suffix-echo.ts";

/** `text` goes in place of the first `replaces` characters right of the cursor. */
export type JoinedReply = PartialReply & Join;

/** A closer at `from`–`to` in the reply that the document already has right of the cursor, ending at `tailTo`. */
interface PassedCloser {
  from: number;
  to: number;
  tailTo: number;
  /** The reply's closer adds nothing to the document's, so either can stay. */
  isSame: boolean;
}

export function joinReply(reply: PartialReply, context: CursorContext): JoinedReply {
  const joiner = new Joiner(reply.text, context);
  const { join, ending } = joiner.choose(reply.ending);
  return { text: trimmed(join, ending, context), replaces: join.replaces, ending };
}

/** Trims white space from the end, unless it separates the reply from the next text: `await ` before `load()`. */
function trimmed({ text, replaces }: Join, ending: PartialReply["ending"], { tail }: CursorContext): string {
  const bare = text.trimEnd();
  if (!bare || ending !== "stop" || !/^\S/.test(tail.slice(replaces))) return bare;
  return bare.includes("\n") ? text : text.replace(/\s*\n\s*$/, "");
}

/** Offsets count from the cursor, so the regions that enclose it open below zero. */
class Joiner {
  readonly #regions: Region[];
  /** The regions around the cursor that the reply closes, innermost first. */
  readonly #closed: Region[];
  readonly #passed: PassedCloser[] = [];

  constructor(
    private readonly text: string,
    private readonly context: CursorContext,
  ) {
    const cursor = context.before.length;
    this.#regions = scanBrackets(context.before + text, context.language)
      .regions.filter((it) => it.close >= cursor)
      .map((it) => ({ ...it, open: it.open - cursor, close: it.close - cursor }));
    this.#closed = regionsAround(this.#regions, 0)
      .filter((it) => it.isClosed && it.closer)
      .reverse();
    if (AUTO_CLOSED.test(context.tail)) for (const region of this.#closed) this.#pass(region);
  }

  choose(ending: PartialReply["ending"]): { join: Join; ending: PartialReply["ending"] } {
    const { text } = this;
    const spare = this.#spareClosers();
    // A spare closer is judged with the rest of its line, which may open the same bracket again, as `} else {` does.
    for (const end of new Set(spare.map((at) => lineEnd(text, at)))) {
      if (end === text.length) break;
      const join = this.#bestUpTo(end, spare);
      if (join.text.length < this.#upTo(end).text.length) return { join, ending: "stop" };
    }
    const onLastLine = spare.filter((at) => lineEnd(text, at) === text.length);
    if (ending) return { join: this.#bestUpTo(text.length, onLastLine), ending };
    const echoes = this.#echoes(text.length, onLastLine).map((it) => it.at);
    return { join: this.#upTo(Math.min(text.length, ...onLastLine, ...echoes, this.#partialCloser())), ending };
  }

  /** Where the reply ends with the start of a long closer, such as `</d`, for a region around the cursor. */
  #partialCloser(): number {
    const { text } = this;
    const starts = regionsAround(this.#regions, 0)
      .filter((it) => !it.isClosed)
      .flatMap(({ closer }) => [...closer].map((_, length) => closer.slice(0, length)));
    return text.length - Math.max(0, ...starts.filter((it) => text.endsWith(it)).map((it) => it.length));
  }

  #pass({ close, closer }: Region): void {
    const { tail } = this.context;
    const last = this.#passed.at(-1) ?? { to: 0, tailTo: 0 };
    const inTail = tail.indexOf(closer, last.tailTo);
    // The document's text before the closer, such as the space in `{ █ }`, or the bracket in `"(█)"`.
    const between = tail.slice(last.tailTo, inTail);
    const written = this.text.slice(last.to, close);
    if (inTail < 0 || !written.includes(between.trim())) return;
    const from = written.endsWith(between) ? close - between.length : close;
    const [to, tailTo] = [close + closer.length, inTail + closer.length];
    this.#passed.push({ from, to, tailTo, isSame: from < close || isBlank(between) });
    if (/[;,]/.test(this.text.charAt(to)) && this.text[to] === tail[tailTo])
      this.#passed.push({ from: to, to: to + 1, tailTo: tailTo + 1, isSame: true });
  }

  /** The join that keeps the reply up to `end`. */
  #upTo(end: number): Join {
    let text = this.text.slice(0, end);
    const passed = this.#passed.filter((it) => it.to <= end);
    // After `a).then(b` in `f(█)`, the tail's closer is needed again.
    const reopened = regionsAround(this.#regions, end).filter((it) => it.open >= 0 && it.closer);
    const lastPassed = passed.slice(-reopened.length).map((it) => this.text.slice(it.from, it.to).trim());
    if (reopened.length > 0 && reopened.every((it, i) => it.closer === lastPassed.at(-1 - i)))
      return { text, replaces: passed.at(-1 - reopened.length)?.tailTo ?? 0 };
    // Closers at the very end are in the document already, and leaving them out keeps the range empty.
    for (let last = passed.at(-1); last?.isSame && last.to >= text.trimEnd().length; last = passed.at(-1)) {
      text = text.slice(0, last.from);
      passed.pop();
    }
    return { text, replaces: passed.at(-1)?.tailTo ?? 0 };
  }

  /** The offsets of spare closers: those that the document has too, so that keeping them would unbalance the code. */
  #spareClosers(): number[] {
    const isPassed = ({ close }: Region): boolean => this.#passed.some((it) => it.from <= close && close < it.to);
    const faultsUpTo = (end: number): number => bracketFaults(this.#upTo(end), this.context);
    const firstClose = this.#closed[0]?.close ?? Infinity;
    // A region that the reply opens in place of one that it closed, as `} else {` does, inherits that one's closer.
    const isOutermost = ({ open }: Region): boolean => regionsAround(this.#regions, open).every((it) => it.open < 0);
    const heirs = this.#regions.filter(
      (it) => it.open > firstClose && it.isClosed && it.close > lineEnd(this.text, it.open) && isOutermost(it),
    );
    return [...this.#closed.filter((it) => !isPassed(it)), ...heirs]
      .filter(({ close, closer }) => faultsUpTo(close + closer.length) > faultsUpTo(close))
      .map((it) => it.close)
      .sort((a, b) => a - b);
  }

  /** The echoes that could end the reply's first `end` characters. */
  #echoes(end: number, spare: number[]): SuffixEcho[] {
    const { after, head } = this.context;
    const text = this.text.slice(0, end);
    const echoes: SuffixEcho[] = [];
    // An echo starts before the first passed closer, between two of them, or after the last.
    for (const [i, { to, tailTo }] of [{ to: 0, tailTo: 0 }, ...this.#passed].entries()) {
      const last = this.#passed[i]?.from ?? end;
      const suffix = after.slice(tailTo);
      const first = suffix.trimStart().charAt(0);
      for (let at = first ? text.indexOf(first, to) : -1; at >= 0 && at <= last; at = text.indexOf(first, at + 1)) {
        const echo = suffixEchoAt(head, text, at, suffix, spare);
        if (echo) echoes.push(echo);
      }
    }
    return echoes;
  }

  #bestUpTo(end: number, spare: number[]): Join {
    const closers = spare.filter((at) => at < end && lineEnd(this.text, at) >= end);
    const echoes = this.#echoes(end, closers);
    const joins = [end, ...closers, ...echoes.map((it) => it.at)].map((at) => this.#upTo(at));
    const withoutLongEcho = echoes.filter((it) => it.isLong).map((it) => this.#upTo(it.at));
    return bestJoin(joins, withoutLongEcho, this.context);
  }
}
