import { unlessAborted } from "../../util/async.ts";
import { fitToTail } from "../postprocess/closers.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import type { Guess, Job } from "../request.ts";
import { sureness } from "./confidence.ts";
import type { Generation } from "./generation.ts";

/** `departed`: the user had typed ahead of the stream, and it went another way. */
export type Outcome = Guess | "departed" | "failed";

/** Reads a generation from where the job's cursor stands in it, and reports each longer suggestion on the way. */
export async function follow(
  generation: Generation,
  job: Job,
  signal: AbortSignal,
  onGrowth: (suggestion: Guess) => void,
): Promise<Outcome> {
  const { document, offset, invoked, settings } = job;
  const since = document.text.slice(generation.snapshot.textAbove.length + generation.typed.length, offset);
  const context = cursorContextAt(document.text, offset, document.language);
  let shown: Guess = { text: "", replaces: 0 };
  for (; ; await unlessAborted(generation.change(), signal)) {
    if (generation.failure) return "failed";
    const { text, ending } = generation.draft;
    if (!text.startsWith(since)) {
      if (ending || !since.startsWith(text)) return "departed";
      continue;
    }
    if (ending && since && !text.slice(since.length).trim()) return "departed";
    const weighs = !invoked && generation.steps.length > 0;
    const sure = weighs
      ? sureness(text, generation.steps, since.length, settings.completion.confidence, Boolean(ending))
      : undefined;
    const abridged = sure !== undefined && sure.length < text.trimEnd().length;
    // An unsure line is still read to its end: the next keys may settle the doubt.
    const givesUp = !ending && sure?.isFinal && generation.hasFinishedLineAt(since.length);
    const fitted = fitToTail(
      { text: text.slice(since.length, sure?.length), ending: abridged ? undefined : ending },
      context,
    );
    const grew = fitted.text.length > shown.text.length && fitted.text.startsWith(shown.text);
    if (grew) shown = { text: fitted.text, replaces: fitted.replaces };
    generation.wasOffered ||= grew;
    if (givesUp) generation.abridge();
    if (ending || givesUp || fitted.ending) return { ...shown, abridged: abridged || generation.isAbridged };
    if (grew) onGrowth(shown);
  }
}
