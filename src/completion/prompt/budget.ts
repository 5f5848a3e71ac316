import { LEAST_CHARS_PER_TOKEN, type Model } from "../../providers/provider.ts";
import type { Job } from "../request.ts";
import { isAnchored, styleOf } from "./snapshot.ts";

/** How many characters a prompt may hold. */
export interface Budget {
  /** What the server can read while the user waits. */
  quick: number;
  /** What is worth having it read while the user rests. */
  full: number;
  /** What the settings and the model's window allow. */
  ceiling: number;
}

/** So many seconds of reading. Until a reply has been timed, the server might be a laptop's CPU. */
interface Allowance {
  seconds: number;
  least: number;
  untimed: number;
}

/** The smallest prompt that is worth sending. */
export const LEAST_CHARS = 320;
const TYPING: Allowance = { seconds: 1.5, least: LEAST_CHARS, untimed: 900 };
/** The user who asks will wait longer, and so must one whose server can't read ahead. */
const ASKING: Allowance = { seconds: 5, least: 2400, untimed: 5000 };
const RESTING: Allowance = { seconds: 12, least: 1200, untimed: 5000 };
/** For the template, and for what is typed after the anchor. */
const SPARE_TOKENS = 300;

/** Whether calls that nobody has asked for yet cost nothing. */
export function maySpeculate({ connection, settings }: Job): boolean {
  const isFree = !connection.capabilities.metered && !connection.model?.relayed;
  return isFree && settings.completion.trigger !== "manual" && settings.budget.requests_per_minute === undefined;
}

/** Whether the server can be given a prompt in slices before it is needed. */
export function mayWarmCache(job: Job, model: Model): boolean {
  const style = styleOf(model, job.settings);
  return (
    isAnchored(style) &&
    job.connection.capabilities.keepsPromptCache &&
    job.settings.completion.warm &&
    maySpeculate(job)
  );
}

/** A small window is shared between the prompt and the reply. */
export function replyTokens({ settings }: Job, { window = Number.POSITIVE_INFINITY }: Model): number {
  return Math.min(settings.completion.max_tokens, Math.floor(window / 4));
}

export function budgetOf(job: Job, model: Model): Budget {
  const { capabilities, prefill, longestPrompt } = job.connection;
  const { context_budget } = job.settings.completion;
  const window = model.window ?? Number.POSITIVE_INFINITY;
  const room = Math.max(window - replyTokens(job, model) - SPARE_TOKENS, window / 4) * LEAST_CHARS_PER_TOKEN;
  const ceiling = Math.floor(Math.min(context_budget, room, longestPrompt));
  if (capabilities.metered) return { quick: ceiling, full: ceiling, ceiling };
  const sized = ({ seconds, least, untimed }: Allowance): number => {
    const speed = prefill.charsPerSecond;
    return Math.floor(Math.min(ceiling, speed === undefined ? untimed : Math.max(least, speed * seconds)));
  };
  const quick = sized(job.invoked || !mayWarmCache(job, model) ? ASKING : TYPING);
  const full = Math.max(quick, sized(RESTING));
  return { quick: job.thorough ? full : quick, full, ceiling };
}
