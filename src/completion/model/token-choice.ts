import type { Logprobs, ModelRequest, ReplyEvent } from "../../providers/provider.ts";
import { onLine, rerank, type TokenChance, type TokenContext } from "./rerank.ts";

/** A token as the model wrote it, or as it was corrected. */
type TokenEvent = Extract<ReplyEvent, { text: string }>;

/** What the reranker needs to know after `written`, the reply so far, when the next token must start with `typed`. */
export type TokenContextAt = (written: string, typed: string) => TokenContext | undefined;

export interface TokenChoice {
  contextAt?: TokenContextAt;
  /** Sending the prompt again is cheap, because the server has it cached and charges nothing. */
  mayRestart: boolean;
}

/** Enough to heal a long word, which is a few tokens, and to rerank one or two more. */
const MAX_CORRECTIONS = 4;

/**
 * Streams a reply, and overrules the model's choice of a token in two cases:
 *
 * - Token healing: the reply must start with the prompt's `force` text, and the server has no grammar to ensure that.
 * - Reranking: the workspace's n-grams make another of the model's top tokens likelier.
 *
 * The model is then asked to go on from the chosen token. Its prompt is cached, so that costs about two tokens' time.
 */
export async function* withChosenTokens(
  request: ModelRequest,
  stream: (request: ModelRequest) => AsyncIterable<ReplyEvent>,
  { contextAt, mayRestart }: TokenChoice,
): AsyncGenerator<ReplyEvent> {
  const { prompt } = request;
  if (prompt.kind !== "raw") return yield* stream(request);
  let written = "";
  for (let corrections = 0; ; corrections++) {
    let correction: TokenEvent | undefined;
    const rest = { ...prompt, text: prompt.text + written, force: prompt.force.slice(written.length) };
    for await (const event of stream({ ...request, prompt: rest })) {
      if (!("text" in event)) {
        yield event;
        continue;
      }
      const owed = prompt.force.slice(written.length);
      const before = written;
      const mayCorrect = corrections < MAX_CORRECTIONS;
      const healed = mayCorrect ? heal(event, owed) : event;
      const chosen = reranked(healed, owed, (typed) => contextAt?.(before, typed), mayCorrect && mayRestart);
      written += chosen.text;
      if (chosen.text !== event.text) correction = chosen;
      if (correction) break;
      yield chosen;
    }
    if (!correction) return;
    yield correction;
  }
}

function fits(token: string, owed: string): boolean {
  return token !== "" && (token.startsWith(owed) || owed.startsWith(token));
}

/** The likeliest token that agrees with the text that is still owed. */
function heal(event: TokenEvent, owed: string): TokenEvent {
  if (fits(event.text, owed) || !event.logprobs) return event;
  const { top } = event.logprobs;
  const best = top.find((it) => fits(it.text, owed));
  return best ? { text: best.text, logprobs: { probability: best.probability, top } } : event;
}

/** The token with the reranker's probability, or, if `mayReplace`, the token that the reranker prefers. */
function reranked(
  event: TokenEvent,
  owed: string,
  contextFor: (typed: string) => TokenContext | undefined,
  mayReplace: boolean,
): TokenEvent {
  const { text, logprobs } = event;
  if (!logprobs || logprobs.top.every((it) => it.text === text) || owed.startsWith(text) || !fits(text, owed))
    return event;
  const top = withOwnToken(text, logprobs, owed);
  const context = top && contextFor(owed);
  if (!context || !(context.line + text).trim()) return event;
  const groups = rerank(top, context);
  const own = groups.find((it) => it.onLine === onLine(text));
  const best = groups.find((it) => fits(it.text, owed) && !owed.startsWith(it.text));
  const choice = mayReplace && best && best !== own ? best : own && { ...own, text };
  if (!choice) return event;
  const known = new Map([[owed, choice.probability]]);
  const probabilityAfter = (typed: string): number => {
    const later = known.has(typed) ? undefined : contextFor(typed);
    if (later) known.set(typed, rerank(top, later).find((it) => it.onLine === choice.onLine)?.probability ?? 0);
    return known.get(typed) ?? choice.probability;
  };
  return { text: choice.text, logprobs: { probability: choice.probability, top, probabilityAfter } };
}

/** A grammar may force a token from outside the top ones. Undefined for a chunk of several tokens, which can't be reranked. */
function withOwnToken(text: string, { probability, top }: Logprobs, owed: string): TokenChance[] | undefined {
  if (top.some((it) => it.text === text)) return top;
  const isSeveralTokens = !owed && top.some((it) => it.text !== "" && text.startsWith(it.text));
  return isSeveralTokens ? undefined : [...top, { text, probability }];
}
