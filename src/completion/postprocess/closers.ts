import { isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";
import { AUTO_CLOSED, type CursorContext, linesBelow, widthOf } from "./cursor-context.ts";
import { cut, hold, type PartialReply } from "./partial-reply.ts";
import { type Span, spansAround, spansOf } from "./spans.ts";

/** A draft that fits its line: `text` takes the place of the first `replaces` characters right of the cursor. */
export interface Fitted extends PartialReply {
  replaces: number;
}

/** A closer in the reply that stands for one in the tail. */
interface Match {
  from: number;
  to: number;
  tailTo: number;
  /** The tail's part says all that the reply's does, so either can stay. */
  isSame: boolean;
}

/** Makes a reply fit what is right of the cursor and below it, so that nothing is closed or written twice. */
export function fitToTail(reply: PartialReply, context: CursorContext): Fitted {
  const spans = spansOf(context.before + reply.text, context.language);
  let { draft, matches } = matchClosers(afterTypedCloser(reply, context, spans), context, spans);
  draft = dropEchoOfTail(draft, context, spans, matches.at(-1));
  const needsSpace = draft.ending && /^[^\s)\]}"'`;,.]/.test(context.tail);
  let text = needsSpace && !isBlank(draft.text) ? draft.text.replace(/\s*\n\s*$/, "") : draft.text.trimEnd();
  // Closers at the very end are in the document already: leaving them out keeps the range empty.
  for (let last = matches.at(-1); last?.isSame && last.to >= text.length; last = matches.at(-1)) {
    text = text.slice(0, last.from);
    matches = matches.slice(0, -1);
  }
  return { text: isBlank(text) ? "" : text, ending: draft.ending, replaces: matches.at(-1)?.tailTo ?? 0 };
}

function matchClosers(
  draft: PartialReply,
  context: CursorContext,
  spans: Span[],
): { draft: PartialReply; matches: Match[] } {
  const cursor = context.before.length;
  const matches: Match[] = [];
  for (const span of spansAround(spans, cursor).reverse()) {
    if (!span.closer) continue;
    const at = span.close - cursor;
    const done = matches.at(-1) ?? { to: 0, tailTo: 0 };
    const inTail = AUTO_CLOSED.test(context.tail) ? context.tail.indexOf(span.closer, done.tailTo) : -1;
    // Such as the brace in `f"{█}"`, or the space in `{ █ }`.
    const between = context.tail.slice(done.tailTo, Math.max(0, inTail));
    const written = draft.text.slice(done.to, at);
    if (inTail >= 0 && written.includes(between.trim())) {
      const from = written.endsWith(between) ? at - between.length : at;
      const isSame = from < at || isBlank(between);
      matches.push({ from, to: at + span.closer.length, tailTo: inTail + span.closer.length, isSame });
    } else if (isClosedInDocument(span, context)) {
      return { draft: cutAtCloser(draft, span, context, spans), matches };
    }
  }
  return { draft, matches };
}

/** The document has this closer already. A line such as `} else {` may stay, since it leaves the like to close. */
function cutAtCloser(draft: PartialReply, span: Span, context: CursorContext, spans: Span[]): PartialReply {
  const text = context.before + draft.text;
  const at = span.close - context.before.length;
  if (span.kind !== "bracket" || !isBlank(text.slice(lineStart(text, span.close), span.close))) return cut(draft, at);
  if (lineEnd(text, span.close) === text.length && !draft.ending) return hold(draft, at);
  const heir = heirOf(span, text, spans);
  if (!heir) return cut(draft, at);
  return heir.closer ? cutAtCloser(draft, heir, context, spans) : draft;
}

/** The same, when the user has typed the `}` and the reply is the ` else {`. */
function afterTypedCloser(draft: PartialReply, context: CursorContext, spans: Span[]): PartialReply {
  const cursor = context.before.length;
  const start = cursor - context.head.trimStart().length;
  const span = spans.find((it) => it.close === start && start < cursor);
  const heir = span && heirOf(span, context.before + draft.text, spans);
  if (!span || !heir?.closer || heir.open < cursor) return draft;
  const isSpare = isClosedInDocument(span, { ...context, before: context.before.slice(0, start) });
  return isSpare ? cutAtCloser(draft, heir, context, spans) : draft;
}

/** The bracket of the same kind that opens at the end of the line where `span` closes. */
function heirOf(span: Span, text: string, spans: Span[]): Span | undefined {
  const last = text.slice(0, lineEnd(text, span.close)).trimEnd().length - 1;
  return spans.find((it) => it.open === last && text[last] === text[span.open]);
}

/** An unclosed bracket takes the closer of the block round it, so indentation must agree that the closer is its own. */
function isClosedInDocument({ open }: Span, context: CursorContext): boolean {
  const text = context.before + context.after;
  const spans = spansOf(text, context.language);
  const span = spans.find((it) => it.open === open);
  const openerLine = lineStart(text, open);
  // In `if (a &&\n    b) {` the statement starts on the line where the round bracket opened.
  const wrapped = spans.find((it) => it.open < openerLine && it.close >= openerLine && it.close < open);
  const width = widthOf(lineAt(text, wrapped?.open ?? open));
  if (span?.closer) {
    const onCursorLine = span.close <= context.before.length + context.tail.length;
    return (
      onCursorLine || (span.kind !== "string" && widthOf(lineAt(text, span.close)) >= width) || span.closer.length > 1
    );
  }
  // The body runs on past what the context holds.
  const below = linesBelow(context);
  return (
    openerLine < lineStart(text, context.before.length) &&
    below.length > 9 &&
    below.every((line) => widthOf(line) > width)
  );
}

/** Cuts where the reply starts to write what already stands right of the cursor. */
function dropEchoOfTail(
  draft: PartialReply,
  context: CursorContext,
  spans: Span[],
  matched: Match | undefined,
): PartialReply {
  const rest = context.tail.slice(matched?.tailTo ?? 0).trim();
  if (!rest) return draft;
  const { text } = draft;
  const cursor = context.before.length;
  const from = matched?.to ?? 0;
  for (let at = text.indexOf(rest.charAt(0), from); at >= 0; at = text.indexOf(rest.charAt(0), at + 1)) {
    const end = text.slice(at).trimEnd();
    if (!end.startsWith(rest) && !rest.startsWith(end)) continue;
    if (splitsWord(text, at) || text[at - 1] === "\\" || leavesBracketOpen(text.slice(from, at), rest)) continue;
    if (spans.some((span) => span.open >= cursor && span.open < cursor + at && cursor + at <= span.close)) continue;
    if (!draft.ending && text.length - at <= rest.length + 1) return hold(draft, at);
    const shared = Math.min(end.length, rest.length);
    if (!splitsWord(rest, shared) && !splitsWord(end, shared)) return cut(draft, at);
  }
  return draft;
}

function splitsWord(text: string, at: number): boolean {
  return at > 0 && /^[\p{L}\p{N}_]{2}/u.test(text.slice(at - 1, at + 1));
}

/** Inside strings and comments brackets make no spans, yet still come in pairs. */
function leavesBracketOpen(text: string, rest: string): boolean {
  const opener = "([{"[")]}".indexOf(rest.charAt(0))];
  return opener !== undefined && text.split(opener).length > text.split(rest.charAt(0)).length;
}
