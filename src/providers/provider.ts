import type { Template } from "./templates.ts";

/** What a service says of the model that will answer. */
export interface Model {
  name: string;
  /** How it fills in the middle: from our own template, from a prefix and suffix sent apart, or not at all. */
  fim: Template | "native" | undefined;
  /** The service has turned down a request to fill in the middle, or is known to. */
  refusedFim?: boolean;
  /** Its context window in tokens, where the service tells. */
  window?: number;
  /** A local server passes requests for this model on to another machine. */
  relayed?: boolean;
}

export type Prompt =
  /** Sent as it stands. A server that can will make the reply start with `force`. */
  | { kind: "raw"; text: string; force: string }
  | { kind: "infill"; prefix: string; suffix: string }
  /** The user's turn is the parts joined. All but the last hold still from key to key. */
  | { kind: "chat"; system: string; parts: string[] };

export interface ModelRequest {
  prompt: Prompt;
  /** Zero only has the prompt read into the server's cache. */
  maxTokens: number;
  stop: string[];
  temperature: number;
  /** Ask for token probabilities. */
  odds: boolean;
}

export interface Odds {
  probability: number;
  /** The likeliest tokens at this step. */
  rivals: { text: string; probability: number }[];
}

export interface Usage {
  /** The prompt tokens that the server had to read, and how long that took, where it tells. */
  read?: { tokens: number; ms: number };
  inputTokens?: number;
  outputTokens?: number;
}

export type Ending = "stop" | "length" | "refusal";
export type ReplyEvent = { text: string; odds?: Odds } | { ending: Ending; usage: Usage };

/** One wire protocol. */
export interface Provider {
  /** The server keeps the last prompt that it read, so reading ahead pays. */
  readonly keepsPrompt?: boolean;
  /** Sends no text of the user's. Without `name`, picks the service's best model for completion. */
  describe(name: string | undefined, signal: AbortSignal): Promise<Model>;
  /** Has the server load the model, where a cancelled request would abort the load. */
  load?(model: Model, signal: AbortSignal): Promise<void>;
  /** A whole reply closes with an `ending`. */
  stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncIterable<ReplyEvent>;
}

export function promptText(prompt: Prompt): string {
  if (prompt.kind === "raw") return prompt.text;
  return prompt.kind === "infill" ? prompt.prefix + prompt.suffix : `${prompt.system}\n\n${prompt.parts.join("")}`;
}

export function chatMessages(prompt: Prompt & { kind: "chat" }): { role: string; content: string }[] {
  return [
    { role: "system", content: prompt.system },
    { role: "user", content: prompt.parts.join("") },
  ];
}

/** The shape that OpenAI's chat API, llama-server and Ollama share. */
export interface TokenLogprob {
  token: string;
  logprob: number;
  top_logprobs?: TokenLogprob[];
}

/** How many rival tokens to ask for. */
export const RIVALS = 10;

export function oddsOf(tokens: TokenLogprob[] | null | undefined): Odds | undefined {
  if (!tokens?.length || tokens.some((it) => typeof it.logprob !== "number")) return undefined;
  return {
    probability: Math.exp(tokens.reduce((sum, it) => sum + it.logprob, 0)),
    rivals: (tokens[0]?.top_logprobs ?? []).map((it) => ({ text: it.token, probability: Math.exp(it.logprob) })),
  };
}
