import { CURSOR, restore } from "../../providers/control-tokens.ts";
import { toLf } from "../../util/text-file.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import { dropAfterword, dropDoubledSpace, dropEcho, dropReasoning, indentBlock, unwrap } from "./chat-artifacts.ts";
import type { CursorContext } from "./cursor-context.ts";
import { endAtExtent, type Limits } from "./extent.ts";
import { cut, cutAtAny, hold, type PartialReply, skip } from "./partial-reply.ts";
import { dropCopyOfBelow, stopLineLoop, stopStutter } from "./repeats.ts";

/** What the rules need to know of the prompt that a reply answers. */
export interface PromptTraits {
  /** For a chat prompt: the text before the cursor that it showed. */
  chatSaw?: string;
  /** The prompt left this last piece off, so the reply starts with it. */
  healedPrefix: string;
  leftOff?: string;
  /** The model's own control tokens. */
  tokens: string[];
}

export type Asked = PromptTraits;

export interface ProcessedReply extends PartialReply {
  /** Set if the text starts at the start of the cursor's blank line, in place of this indent. */
  replacedIndent?: string;
}

type Rule = (draft: PartialReply) => PartialReply;

/** Makes the function that turns a reply so far into what should follow the cursor. `fitToTail` comes after it. */
export function postprocessor(context: CursorContext, asked: PromptTraits, limits: Limits): Rule {
  const chat = asked.chatSaw !== undefined;
  const inChat = (rule: Rule): Rule[] => (chat ? [rule] : []);
  const rules: Rule[] = [
    normalise,
    (draft) => skip(draft, asked.healedPrefix.length),
    (draft) => dropReasoning(draft, context),
    ...inChat((draft) => dropCursorMarker(unwrap(draft, context))),
    // A reply that had to start with the end of the typed text is in step with it.
    (draft) => (asked.healedPrefix ? draft : dropEchoOrSpace(draft, context, asked)),
    ...inChat((draft) => indentBlock(draft, context)),
    (draft) => cutAtControlToken(draft, asked.tokens, context),
    (draft) => ({ ...draft, text: restore(draft.text) }),
    (draft) => cutAtAny(draft, [MASK]),
    (draft) => dropAfterword(draft, context),
    stopStutter,
    endAtExtent(context, limits),
    (draft) => stopLineLoop(draft, context),
    (draft) => dropCopyOfBelow(draft, context),
  ];
  return (reply) => rules.reduce((draft, rule) => rule(draft), reply);
}

/** LF line ends and whole characters, wherever a chunk ends. */
function normalise(draft: PartialReply): PartialReply {
  return { ...draft, text: toLf(draft.text.replace(/[\r\ud800-\udbff]$/, "")).toWellFormed() };
}

/** An echo brings the user's white space with it, so what follows an echo stays as it is. */
function dropEchoOrSpace(draft: PartialReply, context: CursorContext, { chatSaw }: PromptTraits): PartialReply {
  const withoutEcho = dropEcho(draft, context, chatSaw);
  return withoutEcho === draft ? dropDoubledSpace(draft, context, chatSaw !== undefined) : withoutEcho;
}

function dropCursorMarker(draft: PartialReply): PartialReply {
  return cutAtAny({ ...draft, text: draft.text.replaceAll(CURSOR, "") }, [CURSOR, "</file>"]);
}

const ANY_MODEL = ["<fim_prefix>", "<fim_suffix>", "<fim_middle>", "<fim_pad>", "<file_sep>", "<end_of_turn>", "<EOT>"];

/** These are ordinary markup too, in a file that has the tag. */
const TAG_LIKE = ["</s>", "<eos>", "</think>"];

function cutAtControlToken(reply: PartialReply, tokens: string[], context: CursorContext): PartialReply {
  const isMarkup = (token: string): boolean => {
    const opener = token.replace("/", "");
    return (
      context.before.includes(opener) || (opener !== token && reply.text.split(token)[0]?.includes(opener) === true)
    );
  };
  const draft = cutAtAny(reply, [...tokens, ...ANY_MODEL, ...TAG_LIKE.filter((it) => !isMarkup(it))]);
  const whole = /<[|｜][\w▁]{2,40}[|｜]>/.exec(draft.text);
  if (whole) return cut(draft, whole.index);
  const partial = /<(?:[|｜][\w▁]{0,40}[|｜]?)?$/.exec(draft.text);
  if (!partial) return draft;
  return draft.ending === "length" && partial[0].length > 2
    ? { ...draft, text: draft.text.slice(0, partial.index) }
    : hold(draft, partial.index);
}
