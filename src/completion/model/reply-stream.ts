import type { Model, ReplyEvent } from "../../providers/provider.ts";
import { replyTokens } from "../prompt/budget.ts";
import type { CompletionPrompt } from "../prompt/prompt.ts";
import type { Job } from "../request.ts";
import { withTokenHealing } from "./token-healing.ts";

/** Varied enough to give another suggestion. Otherwise the likeliest one is wanted. */
const ALTERNATIVE_TEMPERATURE = 0.9;

/** Sends a completion prompt, and gives the model's raw reply. It ends quietly when `signal` aborts. */
export function streamReply(
  job: Job,
  model: Model,
  { prompt, tokens }: CompletionPrompt,
  signal: AbortSignal,
): AsyncIterable<ReplyEvent> {
  const { settings, connection, document, avoid } = job;
  const request = {
    prompt,
    language: document.language.id,
    maxTokens: replyTokens(job, model),
    stop: tokens,
    temperature: avoid?.length ? ALTERNATIVE_TEMPERATURE : 0,
    logprobs: prompt.kind !== "chat" && settings.completion.confidence > 0,
  };
  return withTokenHealing(request, (it) => connection.stream(it, settings, signal));
}
