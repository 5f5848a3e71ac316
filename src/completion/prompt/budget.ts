import { LEAST_CHARS_PER_TOKEN, type Model } from "../../providers/provider.ts";
import type { Job } from "../request.ts";
import { isAnchored, styleOf } from "./snapshot.ts";

/** How many characters a prompt may hold. */
export interface Budget {
  /** What the server can prefill while the user waits. */
  quick: number;
  /** What is worth prefilling by cache warming, while the user rests. */
  full: number;
  /** What the settings and the model's window allow. */
  ceiling: number;
}

/**
 * A prompt size as `seconds` of prefill, and at `least` so many characters. `untimed` applies until the speed is known.
 */
interface Allowance {
  seconds: number;
  least: number;
  untimed: number;
}

/** The smallest prompt that is worth sending. */
export const LEAST_CHARS = 320;
const TYPING: Allowance = { seconds: 1.5, least: LEAST_CHARS, untimed: 900 };
/** For a manual request, where the user expects to wait, and for a server whose cache can't be warmed. */
const MANUAL: Allowance = { seconds: 5, least: 2400, untimed: 5000 };
const WARMING: Allowance = { seconds: 12, least: 1200, untimed: 5000 };
/** Tokens kept free for the template, and for what is typed after the anchor. */
const SPARE_TOKENS = 300;

/** Whether prefetch and cache warming are allowed: they must cost no money and use up no limit. */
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

/** The most tokens for a reply: `completion.max_tokens`, or a quarter of a small context window. */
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
  const quick = sized(job.invoked || !mayWarmCache(job, model) ? MANUAL : TYPING);
  const full = Math.max(quick, sized(WARMING));
  return { quick: job.thorough ? full : quick, full, ceiling };
}
