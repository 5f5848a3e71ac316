import { CURSOR, restore } from "../../providers/control-tokens.ts";
import { toLf } from "../../util/text-file.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import { dropAfterword, dropDoubledSpace, dropEcho, dropReasoning, indentBlock, unwrap } from "./chat-artifacts.ts";
import type { Scene } from "./cursor-context.ts";
import { endAtExtent, type Limits } from "./extent.ts";
import { cut, cutAtAny, type Draft, hold, skip } from "./partial-reply.ts";
import { dropCopyOfBelow, stopLineLoop, stopStutter } from "./repeats.ts";

/** What the rules need to know of the prompt that a reply answers. */
export interface Asked {
  /** For a chat prompt: the text before the cursor that it showed. */
  chatSaw?: string;
  /** The prompt left this last piece off, so the reply starts with it. */
  leftOff: string;
  /** The model's own control tokens. */
  tokens: string[];
}

type Rule = (draft: Draft) => Draft;

/** Makes the function that turns a reply so far into what should follow the cursor. `fitToTail` comes after it. */
export function shaper(scene: Scene, asked: Asked, limits: Limits): Rule {
  const chat = asked.chatSaw !== undefined;
  const inChat = (rule: Rule): Rule[] => (chat ? [rule] : []);
  const rules: Rule[] = [
    normalise,
    (draft) => skip(draft, asked.leftOff.length),
    (draft) => dropReasoning(draft, scene),
    ...inChat((draft) => dropCursorMarker(unwrap(draft, scene))),
    // A reply that had to start with the end of the typed text is in step with it.
    (draft) => (asked.leftOff ? draft : dropEchoOrSpace(draft, scene, asked)),
    ...inChat((draft) => indentBlock(draft, scene)),
    (draft) => cutAtControlToken(draft, asked.tokens, scene),
    (draft) => ({ ...draft, text: restore(draft.text) }),
    (draft) => cutAtAny(draft, [MASK]),
    (draft) => dropAfterword(draft, scene),
    stopStutter,
    endAtExtent(scene, limits),
    (draft) => stopLineLoop(draft, scene),
    (draft) => dropCopyOfBelow(draft, scene),
  ];
  return (reply) => rules.reduce((draft, rule) => rule(draft), reply);
}

/** LF line ends and whole characters, wherever a chunk ends. */
function normalise(draft: Draft): Draft {
  return { ...draft, text: toLf(draft.text.replace(/[\r\ud800-\udbff]$/, "")).toWellFormed() };
}

/** An echo brings the user's white space with it, so what follows an echo stays as it is. */
function dropEchoOrSpace(draft: Draft, scene: Scene, { chatSaw }: Asked): Draft {
  const withoutEcho = dropEcho(draft, scene, chatSaw);
  return withoutEcho === draft ? dropDoubledSpace(draft, scene, chatSaw !== undefined) : withoutEcho;
}

function dropCursorMarker(draft: Draft): Draft {
  return cutAtAny({ ...draft, text: draft.text.replaceAll(CURSOR, "") }, [CURSOR, "</file>"]);
}

const ANY_MODEL = ["<fim_prefix>", "<fim_suffix>", "<fim_middle>", "<fim_pad>", "<file_sep>", "<end_of_turn>", "<EOT>"];

/** These are ordinary markup too, in a file that has the tag. */
const TAG_LIKE = ["</s>", "<eos>", "</think>"];

function cutAtControlToken(reply: Draft, tokens: string[], scene: Scene): Draft {
  const isMarkup = (token: string): boolean => {
    const opener = token.replace("/", "");
    return scene.before.includes(opener) || (opener !== token && reply.text.split(token)[0]?.includes(opener) === true);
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
