import { countLines, indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";
import { AUTO_CLOSED, type CursorContext, linesBelow, widthOf } from "./cursor-context.ts";
import { cut, hold, type PartialReply } from "./partial-reply.ts";
import { spansAround, spansOf } from "./spans.ts";
import { isWholeStatement, literalAtCursor, reachesLastLine, startsEmptyBody } from "./structure.ts";

export interface Limits {
  /** `auto` is the rest of a statement, or the whole of an empty body. */
  extent: "auto" | "line" | "block";
  maxLines: number;
}

const CONTINUES =
  /^\s*(?:[{)\]}]|<\/|(?:else|elif|elsif|elseif|except|finally|catch|rescue|ensure|when|then|do|end|until|fi|done|esac)(?!\w|\s*:?=))/;
const ENDS_BODY = /^\s*(?:end|until|fi|done|esac)(?![\w:]|\s*=)/;
const SENTENCE_END = /(?<=\p{L}{2}[)"'`*]{0,2}[.!?][)"'*]?)(?=\s+[^\s\p{Ll}\d])|(?<=[。！？])(?=.)/u;

/**
 * Makes the rule that ends a reply at the end of its line, sentence, statement or body. The first line passes as it
 * comes, and each later one when it is whole. The rule remembers its verdicts, since they may each cost a parse.
 */
export function endAtExtent(context: CursorContext, limits: Limits): (draft: PartialReply) => PartialReply {
  const verdicts = new Map<string, boolean>();
  const once = (key: string, decide: () => boolean): boolean => {
    if (!verdicts.has(key)) verdicts.set(key, decide());
    return verdicts.get(key) === true;
  };
  const oneLine = limits.extent === "line" || limits.maxLines === 1 || !AUTO_CLOSED.test(context.tail);

  return (draft) => {
    const { text } = draft;
    const lead = /^\s*/.exec(text)?.[0] ?? "";
    if (oneLine && lead.includes("\n")) return cut(draft, 0);
    if (lead === text) return draft.ending ? cut(draft, 0) : { text: "" };
    let end = lineEnd(text, lead.length);
    if (lead.includes("\n") && leavesBlock(context, lineAt(text, end))) {
      if (end === text.length && !draft.ending) return hold(draft, 0);
      if (!CONTINUES.test(lineAt(text, end))) return cut(draft, 0);
    }
    const prose = context.language.kind === "prose" && limits.extent !== "block";
    const sentence = prose && SENTENCE_END.exec(text.slice(0, end));
    if (sentence) return cut(draft, sentence.index);
    if (end === text.length) return draft;
    if (oneLine || prose) return cut(draft, end);

    const first = text.slice(0, end);
    const fillsBody =
      limits.extent === "block" || once("body", () => opensLine(context, lead) && startsEmptyBody(context, lead));
    const reply = new Reply(context, text, lead.length, fillsBody);
    if (limits.extent === "auto" && once("line", () => reply.isOneLine(first))) return cut(draft, end);
    while (true) {
      const next = lineEnd(text, end + (/^\s*/.exec(text.slice(end))?.[0].length ?? 0));
      const upToNext = text.slice(0, next);
      if (isBlank(text.slice(end)) || (next === text.length && draft.ending !== "stop"))
        return { ...draft, text: text.slice(0, end) };
      if (countLines(upToNext) > limits.maxLines) return cut(draft, end);
      if (!once(upToNext, () => reply.takesLastLine(upToNext))) return cut(draft, end);
      end = next;
    }
  };
}

function opensLine(context: CursorContext, lead: string): boolean {
  return isBlank(context.head) || lead.includes("\n");
}

/** The one column of slack is for the line after a block comment. */
function leavesBlock(context: CursorContext, line: string): boolean {
  return widthOf(line) < widthOf(context.head) - 1;
}

/** A reply in its place. Offsets count from the start of the context. */
class Reply {
  readonly #cursor: number;
  /** The first character of the first line that it writes on, and that line's indent. */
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

  isOneLine(first: string): boolean {
    const { context } = this;
    const end = this.#cursor + first.length;
    const from = Math.min(this.#start, lineStart(context.before, this.#cursor));
    const open = spansAround(spansOf(`${context.before}${first}\n`, context.language), end + 1).filter(
      (it) => it.open >= from,
    );
    if (!this.fillsBody && open.length === 0 && isWholeStatement(context, first, this.#start)) return true;
    // The line is the head of a body that is already written.
    if (widthOf(linesBelow(context)[0] ?? "") > this.#width) return true;
    return !first.slice(0, this.leadLength).includes("\n") && literalAtCursor(context) !== undefined;
  }

  takesLastLine(inserted: string): boolean {
    const { context } = this;
    const whole = context.before + inserted;
    const line = lineAt(whole, whole.length);
    const width = widthOf(line);
    const at = whole.length - line.trimStart().length;
    const around = spansAround(spansOf(whole, context.language), at);
    const own = around.filter((span) => span.open >= this.#cursor);
    // A closer that the document has already is taken out by a later rule.
    if (around.some((span) => span.close === at) || own.some((span) => span.kind !== "bracket")) return true;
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
    if (!/^\s*\w+:$/.test(line)) return false;
    return (
      own.length > 0 || reachesLastLine(context, `${inserted} ;`, this.#start, this.fillsBody ? "body" : "statement")
    );
  }

  /** `else` or `end` after a body of the reply's own, or a brace under a head. */
  #isContinuation(inserted: string): boolean {
    const lines = inserted.slice(this.leadLength).split("\n").slice(1);
    const last = lines.pop() ?? "";
    if (/^\s*(?:then|do|\{)\s*$/.test(last)) return !/[,;]\s*\n.*$/.test(inserted);
    return lines.some((line) => !isBlank(line) && widthOf(line) > this.#width);
  }
}
