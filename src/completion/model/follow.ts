import { unlessAborted } from "../../util/async.ts";
import { isBlank } from "../../workspace/text.ts";
import { cursorContextAt, withoutIndent } from "../postprocess/cursor-context.ts";
import { joinReply } from "../postprocess/join.ts";
import type { Job } from "../request.ts";
import { confidentPrefix } from "./confidence.ts";
import type { Generation } from "./generation.ts";

/** Text to put in at the cursor. */
export interface Insertion {
  text: string;
  /** How many characters right of the cursor it replaces. */
  replaces: number;
  /** How many characters left of the cursor it replaces: the indent of a blank line. */
  replacesBefore?: number;
  /** The model wrote more than it is confident of. */
  abridged?: boolean;
}

/** `departed`: the reply does not continue what the user has typed since it was requested. */
export type FollowResult = Insertion | "departed" | "failed";

/** Reads a generation from where the job's cursor stands in it, and reports each longer suggestion on the way. */
export async function follow(
  generation: Generation,
  job: Job,
  signal: AbortSignal,
  onGrowth: (insertion: Insertion) => void,
): Promise<FollowResult> {
  const { document, view, invoked, settings } = job;
  const threshold = invoked ? 0 : settings.completion.confidence;
  const typed = view.text.slice(generation.snapshot.textAbove.length, view.offset);
  const context = cursorContextAt(view.text, view.offset, document.language);
  let shown: Insertion = { text: "", replaces: 0 };
  for (; ; await unlessAborted(generation.change(), signal)) {
    if (generation.failure) return "failed";
    const { text, ending } = generation.processed;
    const since = generation.typedSince(typed);
    if (!text.startsWith(since)) {
      if (ending || !since.startsWith(text)) return "departed";
      continue;
    }
    if (ending && since && isBlank(text.slice(since.length))) return "departed";
    const replacesBefore = typed.length - generation.typed.length - since.length;
    if (replacesBefore > 0 && job.selected) return shown;

    const tokens = threshold > 0 ? generation.tokens : [];
    const confident =
      tokens.length > 0 ? confidentPrefix(text, tokens, since.length, threshold, Boolean(ending)) : undefined;
    // The user has typed past the unlikely part, so the rest of the line is now worth a new request.
    if (generation.isCutShort && !confident?.isFinal && !shown.text) return "departed";
    const abridged = confident !== undefined && confident.length < text.trimEnd().length;
    // An unlikely line is still read to its end, because the next keys may make the rest of it likely.
    const givesUp = !ending && confident?.isFinal && generation.hasFinishedLineAt(since.length);
    const joined = joinReply(
      { text: text.slice(since.length, confident?.length), ending: abridged ? undefined : ending },
      replacesBefore > 0 ? withoutIndent(context) : context,
    );
    const extendsShown = joined.text.startsWith(shown.text);
    const grew = extendsShown && joined.text.length > shown.text.length;
    if (extendsShown) shown = { text: joined.text, replaces: joined.replaces, replacesBefore };
    generation.wasOffered ||= grew;
    if (givesUp) generation.abridge();
    if (ending || givesUp || joined.ending) return { ...shown, abridged: abridged || generation.isAbridged };
    if (grew) onGrowth(shown);
  }
}
