import type { ModelRequest, ReplyEvent } from "../../providers/provider.ts";

/** Enough for a long word, which is a few tokens. */
const MAX_CORRECTIONS = 3;

/**
 * Makes a reply start with the prompt's `force` text, on a server that has no grammars but gives top logprobs. When
 * the model writes a token that doesn't fit, this takes the likeliest one that does, and has the model go on from
 * there. The prompt is in the server's cache, so a correction costs about one token's time.
 */
export async function* withTokenHealing(
  request: ModelRequest,
  stream: (request: ModelRequest) => AsyncIterable<ReplyEvent>,
): AsyncGenerator<ReplyEvent> {
  const { prompt } = request;
  if (prompt.kind !== "raw" || !prompt.force) return yield* stream(request);
  let written = "";
  const fits = (token: string): boolean => {
    const owed = prompt.force.slice(written.length);
    return token !== "" && (token.startsWith(owed) || owed.startsWith(token));
  };
  for (let corrections = 0; ; corrections++) {
    let correction: (ReplyEvent & { text: string }) | undefined;
    const rest = { ...prompt, text: prompt.text + written, force: prompt.force.slice(written.length) };
    for await (const event of stream({ ...request, prompt: rest })) {
      const top =
        "text" in event && !fits(event.text) && corrections < MAX_CORRECTIONS ? event.logprobs?.top : undefined;
      const best = top?.find((it) => fits(it.text));
      correction = top && best && { text: best.text, logprobs: { probability: best.probability, top } };
      if (correction) break;
      if ("text" in event) written += event.text;
      yield event;
    }
    if (!correction) return;
    written += correction.text;
    yield correction;
  }
}
