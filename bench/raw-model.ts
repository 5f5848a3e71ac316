export const firstLine = (text: string): string => /^.*\S.*$/m.exec(text)?.[0].trimEnd() ?? "";

/** The first line that llama-server writes for a prompt, with nothing of bonk's in between. */
export async function firstLineOf(url: string, prompt: string): Promise<string> {
  const body = JSON.stringify({ prompt, temperature: 0, n_predict: 96, stream: true });
  const response = await fetch(`${url}/completion`, { method: "POST", body });
  let events = "";
  let text = "";
  for await (const chunk of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
    events += chunk;
    text = [...events.matchAll(/^data: (.*)\n/gm)].map((it) => JSON.parse(it[1]).content).join("");
    if (/\S.*\n/.test(text)) break;
  }
  return firstLine(text);
}

/** How many prompt tokens llama-server has prefilled so far. NaN unless it was started with --metrics. */
export async function tokensRead(url: string): Promise<number> {
  const metrics = await (await fetch(`${url}/metrics`)).text();
  return Number(/^llamacpp:prompt_tokens_total (\S+)/m.exec(metrics)?.[1]);
}
