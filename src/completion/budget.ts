import type { Job } from "./request.ts";

/** How many characters a prompt may hold. */
export interface Budget {
  /** What the server can read while the user waits. */
  quick: number;
  /** What is worth having it read while the user rests. */
  full: number;
}

const QUICK_SECONDS = 1.5;
const FULL_SECONDS = 12;
/** The user who asks will wait longer, and so must one whose server can't read ahead. */
const PATIENT_SECONDS = 5;
const MIN_QUICK = 500;
const MIN_FULL = 2400;
/** Until the first reply has been timed, the server might be a laptop's CPU. */
const UNTIMED = { typed: 900, asked: 5000 };
/** On the low side for code, since overflowing the window is worse than not filling it. */
const CHARS_PER_TOKEN = 2.5;
/** For the template, and for what is typed after the anchor. */
const SPARE_TOKENS = 300;

export function budgetOf({ connection, settings, invoked, thorough }: Job, readsAhead: boolean): Budget {
  const { context_budget, max_tokens } = settings.completion;
  const window = connection.model?.window ?? Number.POSITIVE_INFINITY;
  const room = Math.max(window / 2 - SPARE_TOKENS, window - max_tokens - SPARE_TOKENS, window / 4) * CHARS_PER_TOKEN;
  const ceiling = Math.min(context_budget, room, connection.reading.longestPrompt);
  const speed = connection.reading.charsPerSecond;
  const capped = (quick: number, full: number): Budget => ({
    quick: Math.floor(Math.min(ceiling, quick, full)),
    full: Math.floor(Math.min(ceiling, full)),
  });
  if (connection.endpoint.paid) return capped(ceiling, ceiling);
  if (speed === undefined) return capped(invoked || !readsAhead ? UNTIMED.asked : UNTIMED.typed, UNTIMED.asked);
  const full = Math.max(MIN_FULL, speed * FULL_SECONDS);
  if (thorough) return capped(full, full);
  return capped(
    invoked || !readsAhead ? Math.max(MIN_FULL, speed * PATIENT_SECONDS) : Math.max(MIN_QUICK, speed * QUICK_SECONDS),
    full,
  );
}
