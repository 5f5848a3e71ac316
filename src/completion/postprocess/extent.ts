import { type Region, regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { countLines, indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";
import { AUTO_CLOSED, type CursorContext, linesBelow, widthOf } from "./cursor-context.ts";
import { STARTS_WITH_CLOSER } from "./first-line.ts";
import { cut, hold, type PartialReply } from "./partial-reply.ts";
import { isWholeStatement, literalAtCursor, reachesLastLine, startsEmptyBody } from "./structure.ts";

export interface ReplyLimits {
  /** `auto` is the rest of a statement, or the whole of an empty body. */
  extent: "auto" | "line" | "block";
  maxLines: number;
}

const CONTINUES =
  /^\s*(?:[{)\]}]|<\/|(?:else|elif|elsif|elseif|except|finally|catch|rescue|ensure|when|then|do|end|until|fi|done|esac)(?!\w|\s*:?=))/;
const ENDS_BODY = /^\s*(?:end|until|fi|done|esac)(?![\w:]|\s*=)/;
const INDENTED_CODE = /^(?: {4}|\t)/;
const SENTENCE_END = /(?<=\p{L}{2}[)"'`*]{0,2}[.!?][)"'*]?)(?=\s+[^\s\p{Ll}\d])|(?<=[。！？])(?=.)/gu;

/**
 * Makes the rule that ends a reply at the end of its line, sentence, statement or body: after `const a = `,
 * `1;\nconst b = 2;` gives `1;`. The first line passes as it comes, and each later one when it is whole. The rule
 * remembers its verdicts, since each may cost a parse.
 */
export function endAtExtent(context: CursorContext, limits: ReplyLimits): (reply: PartialReply) => PartialReply {
  const verdicts = new Map<string, boolean>();
  const once = (key: string, decide: () => boolean): boolean => {
    if (!verdicts.has(key)) verdicts.set(key, decide());
    return verdicts.get(key) === true;
  };
  const { tail } = context;
  const beforeCloser = STARTS_WITH_CLOSER.test(tail);
  const oneLine = limits.extent === "line" || limits.maxLines === 1 || !(beforeCloser || AUTO_CLOSED.test(tail));
  const isProse = context.language.kind === "prose" && limits.extent !== "block" && isBlank(tail);

  return (reply) => {
    const { text } = reply;
    const lead = /^\s*/.exec(text)?.[0] ?? "";
    if (oneLine && lead.includes("\n")) return cut(reply, 0);
    if (lead === text) return reply.ending ? cut(reply, 0) : { text: "" };
    let end = lineEnd(text, lead.length);
    if (lead.includes("\n") && isBlank(tail) && leavesBlock(context, lineAt(text, end))) {
      if (end === text.length && !reply.ending) return hold(reply, 0);
      if (!CONTINUES.test(lineAt(text, end))) return cut(reply, 0);
    }
    if (isProse && !oneLine && (context.head + text).trimStart().startsWith("```"))
      return endAtClosingFence(reply, end, limits.maxLines);
    const sentence =
      isProse && !INDENTED_CODE.test(context.head) ? sentenceEnd(context.head, text.slice(0, end)) : undefined;
    if (sentence !== undefined) return cut(reply, sentence);
    if (end === text.length) return reply;
    if (oneLine || isProse) return cut(reply, end);

    const first = text.slice(0, end);
    const startsLine = isBlank(context.head) || lead.includes("\n");
    const fillsBody =
      limits.extent === "block" || (startsLine && (beforeCloser || once("body", () => startsEmptyBody(context, lead))));
    const placed = new PlacedReply(context, text, lead.length, fillsBody);
    if (limits.extent === "auto" && once("line", () => placed.isOneLine(first))) return cut(reply, end);
    while (true) {
      const next = lineEnd(text, end + (/^\s*/.exec(text.slice(end))?.[0].length ?? 0));
      const upToNext = text.slice(0, next);
      const isLastWhole = reply.ending === "stop";
      if (isBlank(text.slice(end)) || (next === text.length && !isLastWhole))
        return isLastWhole ? reply : { ...reply, text: text.slice(0, end) };
      if (countLines(upToNext) > limits.maxLines) return { text: text.slice(0, end), ending: "length" };
      if (!once(upToNext, () => placed.takesLastLine(upToNext))) return cut(reply, end);
      end = next;
    }
  };
}

/** Keeps the whole of a fenced code block that a reply opens in prose, on the line that ends at `firstEnd`. */
function endAtClosingFence(reply: PartialReply, firstEnd: number, maxLines: number): PartialReply {
  const lines = reply.text.slice(firstEnd).split("\n");
  const closing = lines.findIndex((line) => line.trimStart().startsWith("```"));
  const count = Math.min(maxLines, closing < 0 ? lines.length : closing + 1);
  const isWhole = count < lines.length || reply.ending === "stop";
  const text = reply.text.slice(0, firstEnd) + lines.slice(0, isWhole ? count : count - 1).join("\n");
  return { text, ending: isWhole ? "stop" : reply.ending };
}

/** Where the first sentence of `line` ends. A full stop in inline code, brackets or quotes ends none. */
function sentenceEnd(head: string, line: string): number | undefined {
  const isOutside = (at: number): boolean =>
    scanBrackets(head + line.slice(0, at), { quotes: ["`", '"'] }).regions.every((it) => it.isClosed);
  return [...line.matchAll(SENTENCE_END)].map((it) => it.index).find(isOutside);
}

/** Whether `line` is indented less than the cursor's statement. One column of slack allows for a block comment. */
function leavesBlock(context: CursorContext, line: string): boolean {
  const [below = ""] = linesBelow(context);
  // After a wrapped `if (a &&\n      b) {`, the body is left of the cursor's line.
  const opensBody = /[:{]\s*$/.test(context.head) && widthOf(line) > widthOf(below);
  return widthOf(line) < widthOf(context.head) - 1 && !opensBody;
}

/** A reply inserted into the code around the cursor. Offsets count from the start of that code. */
class PlacedReply {
  readonly #cursor: number;
  /** The first character of the first line that the reply writes on, and that line's indent. */
  readonly #start: number;
  readonly #width: number;

  constructor(
    private readonly context: CursorContext,
    text: string,
    private readonly leadLength: number,
    private readonly fillsBody: boolean,
  ) {
    const whole = context.before + text;
    this.#cursor = context.before.length;
    const line = lineAt(whole, this.#cursor + leadLength);
    this.#start = lineStart(whole, this.#cursor + leadLength) + indentOf(line).length;
    this.#width = widthOf(line);
  }

  /** Whether the reply's `first` line is all that is wanted. */
  isOneLine(first: string): boolean {
    const { context } = this;
    const from = Math.min(this.#start, lineStart(context.before, this.#cursor));
    const open = this.#regionsAt(`${first}\n`, this.#cursor + first.length + 1).filter((it) => it.open >= from);
    // A grammar parses a lone `else` as a complete clause with an empty body.
    const isClause = CONTINUES.test(lineAt(context.before + first, this.#start));
    if (!this.fillsBody && !isClause && open.length === 0 && isWholeStatement(context, first, this.#start)) return true;
    // The line is the head of a body that is already written.
    if (isBlank(context.tail) || open.every((it) => it.open < this.#cursor)) {
      if (widthOf(linesBelow(context)[0] ?? "") > this.#width) return true;
    }
    return !first.slice(0, this.leadLength).includes("\n") && literalAtCursor(context) !== undefined;
  }

  /** Whether the last line of `inserted` still belongs to the suggestion. */
  takesLastLine(inserted: string): boolean {
    const { context } = this;
    const whole = context.before + inserted;
    const line = lineAt(whole, whole.length);
    const width = widthOf(line);
    const at = whole.length - line.trimStart().length;
    const around = this.#regionsAt(inserted, at);
    const own = around.filter((it) => it.open >= this.#cursor);
    // `joinReply` takes out a closer that the document has already.
    if (around.some((it) => it.close === at) || own.some((it) => it.kind !== "bracket")) return true;
    if (width > this.#width || (width === this.#width && own.length > 0)) return true;
    if (width === this.#width) {
      if (this.fillsBody && (width > 0 || !/\n\s*\n.*$/.test(inserted.trimStart()))) return true;
      return CONTINUES.test(line)
        ? this.#isContinuation(inserted)
        : reachesLastLine(context, inserted, this.#start, "statement");
    }
    const [below] = linesBelow(context);
    if (ENDS_BODY.test(line))
      return below === undefined || widthOf(below) < width || (widthOf(below) === width && !CONTINUES.test(below));
    // Labels and preprocessor lines stand to the left of the code that they belong to.
    if (/^\s*#\w/.test(line)) return context.language.lineComment === "//";
    if (own.length > 0) return true;
    if (!/^\s*\w+:$/.test(line)) return false;
    return reachesLastLine(context, `${inserted} ;`, this.#start, this.fillsBody ? "body" : "statement");
  }

  /** The regions around `at`. A reply is finished code, so a string that it leaves open goes on in the next line. */
  #regionsAt(inserted: string, at: number): Region[] {
    const { before, after, language } = this.context;
    return regionsAround(scanBrackets(before + inserted + after, language, this.#cursor).regions, at);
  }

  /** Whether the last line is an `else` or `end` after a body of the reply's own, or a brace under a head. */
  #isContinuation(inserted: string): boolean {
    const lines = inserted.slice(this.leadLength).split("\n").slice(1);
    const last = lines.pop() ?? "";
    if (/^\s*(?:then|do|\{)\s*$/.test(last)) return !/[,;]\s*\n.*$/.test(inserted);
    return lines.some((line) => !isBlank(line) && widthOf(line) > this.#width);
  }
}
