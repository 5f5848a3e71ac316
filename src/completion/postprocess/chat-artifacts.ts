import { indentOf, isBlank } from "../../workspace/text.ts";
import { type CursorContext, widthOf } from "./cursor-context.ts";
import { cut, cutAtAny, hold, type PartialReply, skip } from "./partial-reply.ts";
import { spansAround, spansOf } from "./spans.ts";
import { literalAtCursor } from "./structure.ts";

/** Rules for what a model writes round the code that it was asked for. */

const REASONING_TAGS = ["think", "thinking", "thought", "reasoning"];

export function dropReasoning(draft: PartialReply, context: CursorContext): PartialReply {
  const start = draft.text.trimStart();
  for (const tag of REASONING_TAGS) {
    const [open, close] = [`<${tag}>`, `</${tag}>`];
    if (context.before.includes(open)) continue;
    if (open.startsWith(start)) return start === open ? { ...draft, text: "" } : hold(draft, 0);
    if (!start.startsWith(open)) continue;
    const end = start.indexOf(close);
    return { ...draft, text: end < 0 ? "" : start.slice(end + close.length).replace(/^\s*\n/, "") };
  }
  return draft;
}

const OPENERS =
  "This|The|Here|Here's|I|I'm|I'll|I'd|It|It's|To|Based|Could|Can|Please|There|You|Your|As|In|We|Let|Since|Given|Without|What|Note|Below|No|Nothing";
const COURTESY =
  /^(?:Sure|Certainly|Sorry|Of course|Okay|Unfortunately)[,!.]|^Here(?:'s| is| are) (?:the|a|your) (?:complet|code|missing|continu)|^(?:I'm sorry|I can(?:not|'t) (?:help|assist|complete))/;
const SENTENCE = new RegExp(
  `^(?:${OPENERS}) [a-z][a-z']*,? [a-zA-Z\`]|^[A-Z][a-z]+(?: (?!(?:if|else|in|is|not|and|or|for|as) )[a-z']+,?){6}`,
);
/** Plain words so far: a few more will tell whether this is a sentence. */
const MAY_BE_SENTENCE = /^[A-Z][a-z']*(?:,? [a-z']*){0,7},?$/;

/** In prose, comments and strings a sentence is what is wanted, and only talk to the user is not. */
function isTalk(text: string, context: CursorContext): boolean {
  if (COURTESY.test(text)) return true;
  return (
    SENTENCE.test(text) &&
    context.language.kind !== "prose" &&
    !/>[^<]*$/.test(context.head.replace(/[=-]>/g, "")) &&
    !literalAtCursor(context)
  );
}

/** Takes the code out of a fence, past any words that introduce it. Words alone are no suggestion. */
export function unwrap(draft: PartialReply, context: CursorContext): PartialReply {
  const start = draft.text.trimStart();
  const markdown = context.language.id === "markdown";
  if (isTalk(start, context)) {
    const fence = start.indexOf("\n```");
    return fence < 0 ? { ...draft, text: "" } : unwrap({ ...draft, text: start.slice(fence) }, context);
  }
  if ("```".startsWith(start) || MAY_BE_SENTENCE.test(start))
    return start === "```" && !markdown ? { ...draft, text: "" } : hold(draft, 0);
  const [opening = "", fence = "", info = ""] = /^(`{3,})(.*)\n?/.exec(start) ?? [];
  if (info.includes("```")) return { text: info.slice(0, info.indexOf("```")), ending: "stop" };
  if (fence && !opening.endsWith("\n")) return markdown ? hold(draft, 0) : { ...draft, text: "" };
  if (fence && (!markdown || /^(?:markdown|md)$/.test(info))) {
    // The line end in front lets a fence that closes at once be found.
    return skip(cutAtAny({ ...draft, text: start.slice(opening.length - 1) }, [`\n${fence}`]), 1);
  }
  const isInlineCode =
    start.startsWith("`") && context.language.kind === "code" && !context.language.quotes.includes("`");
  return isInlineCode && !context.head.includes("`") && !literalAtCursor(context)
    ? cutAtAny({ ...draft, text: start.slice(1) }, ["`"])
    : draft;
}

/** A fence that follows code closes one that the model imagined, and an explanation may come with or without it. */
export function dropAfterword(draft: PartialReply, { language, before, head }: CursorContext): PartialReply {
  if (language.kind === "prose") return draft;
  const { text } = draft;
  for (const { 0: line, index } of text.matchAll(/^[`A-Z].*/gm)) {
    const isApart = text.endsWith("\n\n", index);
    const isAfterword = line.startsWith("```") || (isApart && SENTENCE.test(line));
    const mayBe =
      index + line.length === text.length && ("``".startsWith(line) || (isApart && MAY_BE_SENTENCE.test(line)));
    if ((index === 0 && !isBlank(head)) || !(isAfterword || mayBe)) continue;
    const around = spansAround(spansOf(before + text.slice(0, index), language), before.length + index);
    if (around.every((span) => span.kind === "bracket")) return isAfterword ? cut(draft, index) : hold(draft, index);
  }
  return draft;
}

/** Where an echo may start: at each line that the model saw above the cursor, and, in chat, at each word of its line. */
function echoesOf(context: CursorContext, seen: string, byWord: boolean): string[] {
  const lines = [...seen.matchAll(/^[ \t]*(?=\S)/gm)].map((match) => seen.slice(match.index + match[0].length));
  const words = [...context.head.matchAll(/(?<![\p{L}\p{N}_])[\p{L}_]/gu)].map((match) =>
    context.head.slice(match.index),
  );
  const isTelling = (echo: string): boolean =>
    byWord ? /\p{L}/u.test(echo) && echo.length > 1 : echo.trim().length >= 8;
  // One repeated line above a blank one is as likely a parallel statement, unless it opens the block.
  const wholeLines = isBlank(context.head) ? lines.filter((it) => /\n.*\S|[:{]\s*$/.test(it)) : lines;
  return [...wholeLines, ...(byWord ? words : [])].filter(isTelling);
}

/** Drops a repetition of what stands before the cursor. */
export function dropEcho(draft: PartialReply, context: CursorContext, seen: string | undefined): PartialReply {
  const start = draft.text.trimStart();
  for (const echo of echoesOf(context, seen ?? context.head, seen !== undefined)) {
    if (start.startsWith(echo)) return { ...draft, text: start.slice(echo.length) };
    if (echo.startsWith(start) && !draft.ending) return hold(draft, 0);
    if (start.trimEnd() === echo.trimEnd()) return cut(draft, 0);
  }
  return draft;
}

/** Drops white space that the user has typed already: the indent of a blank line, or a space between words. */
export function dropDoubledSpace(draft: PartialReply, { head }: CursorContext, chat: boolean): PartialReply {
  if (!isBlank(head)) return /[ \t]$/.test(head) ? skip(draft, indentOf(draft.text).length) : draft;
  const line = chat ? { ...draft, text: draft.text.replace(/^\s*\n/, "") } : draft;
  const given = indentOf(line.text);
  if (given === line.text) return hold(line, 0);
  return skip(line, given.startsWith(head) ? head.length : head ? given.length : 0);
}

/** A chat model may indent a block as if it began in column 0. The first line of its body gives that away. */
export function indentBlock(draft: PartialReply, { head }: CursorContext): PartialReply {
  const indent = indentOf(head);
  const body = /^.*\S.*(?:[:{([]|\b(?:then|do))[ \t]*\n+([ \t]*\S)/.exec(draft.text)?.[1];
  if (body === undefined || widthOf(body) > widthOf(indent) - (/[)\]}]$/.test(body) ? 1 : 0)) return draft;
  return { ...draft, text: draft.text.replace(/\n(?=.*\S)/g, `\n${indent}`) };
}
