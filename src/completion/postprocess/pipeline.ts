import { restore } from "../../providers/control-tokens.ts";
import { toLf } from "../../util/text-file.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import { isBlank } from "../../workspace/text.ts";
import { dropAfterword, dropLeadIn, dropPromptMarks, unwrapFence } from "./chat-artifacts.ts";
import { type CursorContext, withoutIndent } from "./cursor-context.ts";
import { endAtExtent, type ReplyLimits } from "./extent.ts";
import { fitIndent, type IndentedReply } from "./indent.ts";
import { cut, cutAtAny, hold, type PartialReply, skip } from "./partial-reply.ts";
import { dropPrefixEcho } from "./prefix-echo.ts";
import { dropReasoning } from "./reasoning.ts";
import { dropCopyOfBelow, stopLineLoop, stopRepetition } from "./repeats.ts";

/** What the rules need to know of the prompt that a reply answers. */
export interface PromptTraits {
  /** For a chat prompt: the text before the cursor that it showed. */
  chatSaw?: string;
  /** Token healing left this end of the typed text out of the prompt, so the reply starts with it. */
  healedPrefix: string;
  /** The prompt ends at the start of the cursor's blank line, and the model chooses the indent. */
  leavesIndent?: boolean;
  /** The model's own control tokens. */
  tokens: string[];
  /** The comments that bonk put above the cursor's line, which a model may copy. */
  appendedComments?: string[];
}

type ReplyRule = (reply: PartialReply) => PartialReply;

const inTurn =
  (rules: ReplyRule[]): ReplyRule =>
  (reply) =>
    rules.reduce((result, rule) => rule(result), reply);

/** Makes the function that turns a raw reply so far into the text to suggest. `joinReply` comes after it. */
export function postprocessor(
  context: CursorContext,
  traits: PromptTraits,
  limits: ReplyLimits,
): (raw: PartialReply) => IndentedReply {
  const kind = traits.chatSaw !== undefined ? "chat" : traits.leavesIndent ? "raw" : "infill";
  const findCode = inTurn(startRules(context, traits));
  const endAtCursor = inTurn(endRules(context, limits));
  const endAtLineStart = inTurn(endRules(withoutIndent(context), limits));
  return (raw) => {
    const { replacedIndent, ...indented } = fitIndent(findCode(raw), context, kind);
    return replacedIndent ? { ...endAtLineStart(indented), replacedIndent } : endAtCursor(indented);
  };
}

/** The rules that find the code in a reply. */
function startRules(
  context: CursorContext,
  { chatSaw, healedPrefix, tokens, appendedComments = [] }: PromptTraits,
): ReplyRule[] {
  const isChat = chatSaw !== undefined;
  const inChat = (rule: ReplyRule): ReplyRule[] => (isChat ? [rule] : []);
  return [
    normalise,
    // Drops the text that token healing made the model repeat. If that is an indent, it stays for `fitIndent`.
    (reply) => (isBlank(context.head) ? reply : skip(reply, healedPrefix.length)),
    (reply) => dropReasoning(reply, context),
    ...inChat((reply) => dropLeadIn(reply, context)),
    ...inChat((reply) => dropPromptMarks(reply, context)),
    (reply) => unwrapFence(reply, context, isChat),
    ...inChat((reply) => dropPromptMarks(reply, context)),
    // A reply that had to start with the end of the typed text can't repeat more of it.
    (reply) => (healedPrefix ? reply : dropPrefixEcho(reply, context, chatSaw)),
    (reply) => cutAtControlToken(reply, tokens, context),
    (reply) => ({ ...reply, text: restore(reply.text) }),
    (reply) => cutAtAny(reply, [MASK, ...appendedComments]),
    (reply) => dropAfterword(reply, context),
  ];
}

/** The rules that decide where the code ends. */
function endRules(context: CursorContext, limits: ReplyLimits): ReplyRule[] {
  return [
    stopRepetition,
    endAtExtent(context, limits),
    (reply) => stopLineLoop(reply, context),
    (reply) => dropCopyOfBelow(reply, context),
  ];
}

/** Gives LF line ends and whole characters, wherever a chunk ends: "a\r\nb\r" gives "a\nb". */
function normalise(reply: PartialReply): PartialReply {
  return { ...reply, text: toLf(reply.text.replace(/[\r\ud800-\udbff]$/, "")).toWellFormed() };
}

const ANY_MODEL = ["<fim_prefix>", "<fim_suffix>", "<fim_middle>", "<fim_pad>", "<file_sep>", "<end_of_turn>", "<EOT>"];

/** Control tokens that are ordinary markup in a file that has the matching opening tag. */
const TAG_LIKE = ["</s>", "<eos>", "</think>"];

/** Cuts at a control token that the server let through: `50<|file_sep|>util.py` gives `50`. */
function cutAtControlToken(raw: PartialReply, tokens: string[], context: CursorContext): PartialReply {
  const isMarkup = (token: string): boolean => {
    const opener = token.replace("/", "");
    return context.before.includes(opener) || (opener !== token && raw.text.split(token)[0]?.includes(opener) === true);
  };
  const reply = cutAtAny(raw, [...tokens, ...ANY_MODEL, ...TAG_LIKE.filter((it) => !isMarkup(it))]);
  const whole = /<[|｜][\w▁]{2,40}[|｜]>/.exec(reply.text);
  if (whole) return cut(reply, whole.index);
  const partial = /<(?:[|｜][\w▁]{0,40}[|｜]?)?$/.exec(reply.text);
  if (!partial) return reply;
  return reply.ending === "length" && partial[0].length > 2
    ? { ...reply, text: reply.text.slice(0, partial.index) }
    : hold(reply, partial.index);
}
