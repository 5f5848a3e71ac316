/** Rules for a reply that starts by repeating the text before the cursor. */
import { scanBrackets } from "../../workspace/brackets.ts";
import { indentOf, isBlank, lineStart } from "../../workspace/text.ts";
import type { CursorContext } from "./cursor-context.ts";
import { cut, hold, type PartialReply, skip } from "./partial-reply.ts";

/** A FIM model seldom repeats the line, so a shorter match than this is treated as new text. */
const LEAST_FIM_ECHO = 8;

/** Operators that no code has twice in a row. `.` is one only after a name, since `1.` may go on to `1..5`. */
const NEVER_DOUBLED = /(?:->|::|(?<=[\p{L}_)\]?!]\d*)\.|[@$,]|(?<![\w<] ?)<|(?:[-+*:]?=|[:,]|[=-]>) )$/u;

/**
 * Drops a repetition of what stands before the cursor: after `user = db.`, `user = db.find()` gives `find()`. `chatSaw`
 * is the text before the cursor that a chat prompt showed.
 */
export function dropPrefixEcho(reply: PartialReply, context: CursorContext, chatSaw?: string): PartialReply {
  const start = reply.text.trimStart();
  for (const echo of possibleEchoes(context, chatSaw)) {
    if (start.startsWith(echo)) return { ...reply, text: start.slice(echo.length) };
    if (echo.startsWith(start) && !reply.ending) return hold(reply, 0);
    if (start.trimEnd() === echo.trimEnd()) return cut(reply, 0);
  }
  if (isBlank(context.head)) return reply;
  const withoutSpace = /[ \t]$/.test(context.head) ? skip(reply, indentOf(reply.text).length) : reply;
  return chatSaw === undefined ? withoutSpace : dropEchoedPunctuation(withoutSpace, context);
}

/** An echo may start at each line that the model saw, and, in chat, at each word of the cursor's line. */
function possibleEchoes({ head }: CursorContext, chatSaw: string | undefined): string[] {
  const seen = chatSaw ?? head;
  const lines = [...seen.matchAll(/^[ \t]*(?=\S)/gm)].map((match) => seen.slice(match.index + match[0].length));
  if (chatSaw === undefined) return lines.filter((it) => it.trim().length >= LEAST_FIM_ECHO);
  // A word counts with the punctuation before it, as in `.ma` and `"da`.
  const words = [...head.matchAll(/[."'@$<](?=[\p{L}_])|(?<![\p{L}\p{N}_])[\p{L}_]/gu)].map((match) =>
    head.slice(match.index),
  );
  // One line repeated above a blank one may well be a parallel statement, unless it opens the block.
  const wholeLines = isBlank(head)
    ? lines.filter((it) => /\n.*\S|[:{]\s*$/.test(it)).map((it) => it.slice(0, lineStart(it, it.length)))
    : lines;
  return [...wholeLines, ...words].filter((it) => it.length > 1 && /\p{L}/u.test(it));
}

/** After `users.`, `.map(f)` gives `map(f)`. In `"█"`, `"dark"` gives `dark"`. */
function dropEchoedPunctuation(reply: PartialReply, { head, before, language }: CursorContext): PartialReply {
  const quote = /(?:"""|'''|["'`])$/.exec(head)?.[0];
  const optionalChain = head.endsWith("?.") && reply.text.startsWith("?") ? "?." : undefined;
  const echo = quote ?? optionalChain ?? NEVER_DOUBLED.exec(head)?.[0];
  if (!echo || language.kind === "prose") return reply;
  if (echo.startsWith(reply.text)) return hold(reply, 0);
  // What follows tells an echo from `..rest`, and from a quote that closes an empty string.
  const next = reply.text.startsWith(echo) ? reply.text.charAt(echo.length) : "";
  const isEcho = quote
    ? /[^\s"'`)\]},;]/.test(next) &&
      scanBrackets(before, language).regions.at(-1)?.open === before.length - quote.length
    : /[\p{L}_]/u.test(next) || (next !== "" && /[ ,]$/.test(echo));
  return isEcho ? skip(reply, echo.length) : reply;
}
