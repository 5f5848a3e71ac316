/** Rules for what a model writes around the code that it was asked for. */
import { CURSOR } from "../../providers/control-tokens.ts";
import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { isBlank, lineEnd } from "../../workspace/text.ts";
import type { CursorContext } from "./cursor-context.ts";
import { cut, cutAtAny, hold, type PartialReply, skip } from "./partial-reply.ts";
import { isAboutTheTask, isProseInCode, MAY_BE_SENTENCE, mayBeProse, SENTENCE } from "./prose.ts";
import { literalAtCursor } from "./structure.ts";

const FENCE = "```";
/**
 * In prose, a reply is held back until it has this many characters, in case it starts with a lead-in such as "Sure".
 */
const LEAD_IN_CHARS = 40;

/** Drops the words before a fence: "Completion:\n```python" gives "```python". Words alone are no suggestion. */
export function dropLeadIn(reply: PartialReply, context: CursorContext): PartialReply {
  const start = reply.text.trimStart();
  const end = lineEnd(start, 0);
  const line = start.slice(0, end).trimEnd();
  if (!mayBeProse(line)) return reply;
  // Reasoning whose opening tag was part of the chat template is a lead-in too.
  const leadIn = /\n(?=```)|(?=```\w*\n)|<\/think>\s*(?=\S)/.exec(start);
  const afterLeadIn = { ...reply, text: leadIn ? start.slice(leadIn.index + leadIn[0].length) : "" };
  if (isAboutTheTask(line)) return afterLeadIn;
  const isUnfinished = end === start.length && !reply.ending;
  if (context.language.kind === "prose") return isUnfinished && end < LEAD_IN_CHARS ? hold(reply, 0) : reply;
  if (isUnfinished) return hold(reply, 0);
  if (leadIn && leadIn.index < line.length) return afterLeadIn;
  const next = start.slice(end).trimStart();
  // In a Markdown code block, a fence with nothing after it is the block's own.
  if (context.fence && /^`{0,3}\s*$/.test(next) && !reply.ending) return hold(reply, 0);
  if ((next.startsWith(FENCE) && !/^`+\s*(?:\n\n|$)/.test(next)) || isProseInCode(line, context)) return afterLeadIn;
  return /^`*\s*$/.test(next) ? hold(reply, 0) : reply;
}

/** Takes the code out of a fence: "```python\n42\n```" gives `42`. Where a fence can be content, it stays. */
export function unwrapFence(reply: PartialReply, context: CursorContext, isChat: boolean): PartialReply {
  const start = reply.text.trimStart();
  if (!start.startsWith("`")) return reply;
  const inProse = context.language.kind === "prose";
  if (context.fence === "unclosed" || context.head.endsWith("`") || (!isChat && (inProse || literalAtCursor(context))))
    return reply;
  if (FENCE.startsWith(start)) return start === FENCE && !inProse ? { ...reply, text: "" } : hold(reply, 0);
  const [opening = "", fence = "", info = ""] = /^(`{3,})(.*)\n?/.exec(start) ?? [];
  if (!fence) return isChat ? unwrapInlineCode(reply, context) : reply;
  if (info.includes(FENCE)) return { text: info.slice(0, info.indexOf(FENCE)), ending: "stop" };
  if (!opening.endsWith("\n")) return inProse ? hold(reply, 0) : { ...reply, text: "" };
  if (inProse && !/^(?:markdown|md|text)$/.test(info)) return reply;
  // The line break in front lets a fence that closes at once be found.
  return skip(cutAtAny({ ...reply, text: start.slice(opening.length - 1) }, [`\n${fence}`]), 1);
}

/** "`42`" gives `42`, in a language that has no use for backticks. */
function unwrapInlineCode(reply: PartialReply, context: CursorContext): PartialReply {
  const { language, nearby } = context;
  const isMarkup = language.kind === "code" && !language.quotes.includes("`") && !context.head.includes("`");
  if (!isMarkup || (!language.grammar && nearby.includes("`")) || literalAtCursor(context)) return reply;
  return cutAtAny({ ...reply, text: reply.text.trimStart().slice(1) }, ["`"]);
}

/** Drops the chat prompt's own marks: `<file name="a.py">\nx = <CURSOR>1\n</file>` gives `x = 1`. */
export function dropPromptMarks(reply: PartialReply, { nearby }: CursorContext): PartialReply {
  const text = reply.text.replaceAll(CURSOR, "");
  if (/<\/?file[ >]/.test(nearby)) return cutAtAny({ ...reply, text }, [CURSOR]);
  const start = text.trimStart();
  const opening = /^<file(?: [^\n>]*)?>\n?/.exec(start)?.[0];
  if (!opening && ("<file".startsWith(start) || /^<file [^\n>]*$/.test(start))) return hold({ ...reply, text }, 0);
  return cutAtAny({ ...reply, text: opening ? start.slice(opening.length) : text }, [CURSOR, "</file>"]);
}

/** Cuts at a fence or a paragraph that follows the code: `x = 1\n\nThis sets x.` gives `x = 1`. */
export function dropAfterword(reply: PartialReply, { language, before, head, fence }: CursorContext): PartialReply {
  if (language.kind === "prose") return reply;
  const { text } = reply;
  for (const { 0: line, index } of text.matchAll(/^[`A-Z].*/gm)) {
    if (index === 0 && !isBlank(head)) continue;
    if (fence === "unclosed" && line.startsWith(FENCE)) return cut(reply, index + FENCE.length);
    const isApart = text.endsWith("\n\n", index);
    const isAfterword = line.startsWith(FENCE) || (isApart && SENTENCE.test(line));
    const isLast = index + line.length === text.length;
    const mayBe = isLast && (FENCE.startsWith(line) || (isApart && MAY_BE_SENTENCE.test(line)));
    if (!isAfterword && !mayBe) continue;
    const { regions } = scanBrackets(before + text.slice(0, index), language, before.length);
    if (regionsAround(regions, before.length + index).every((it) => it.kind === "bracket"))
      return isAfterword ? cut(reply, index) : hold(reply, index);
  }
  return reply;
}
