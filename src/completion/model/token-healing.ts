import type { ModelRequest, ReplyEvent } from "../../providers/provider.ts";

/** A long word is a few tokens. */
const MAX_CORRECTIONS = 3;

/**
 * Stands in for a grammar, on a server that has none but names each token's rivals. When the model strays from the
 * piece that it must start with, this takes the likeliest rival that doesn't, and has the model go on from there.
 * The prompt is in the server's cache, so that costs about one token's time.
 */
export async function* steered(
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
      const rivals =
        "text" in event && !fits(event.text) && corrections < MAX_CORRECTIONS ? event.odds?.rivals : undefined;
      const best = rivals?.find((it) => fits(it.text));
      correction = rivals && best && { text: best.text, odds: { probability: best.probability, rivals } };
      if (correction) break;
      if ("text" in event) written += event.text;
      yield event;
    }
    if (!correction) return;
    written += correction.text;
    yield correction;
  }
}
