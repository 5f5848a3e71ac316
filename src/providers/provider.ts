import type { Tokens } from "../usage/prices.ts";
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
  { kind: "raw"; text: string; force: string } | { kind: "infill"; prefix: string; suffix: string } | ChatPrompt;

export interface ChatPrompt {
  kind: "chat";
  system: string;
  messages: Message[];
}

export interface Message {
  role: "user" | "assistant";
  /** Its text is the parts joined. All but the last hold still from key to key. */
  parts: string[];
}

export interface ModelRequest {
  prompt: Prompt;
  /** What the call is counted under. */
  language: string;
  /** Zero only has the prompt read into the server's cache. */
  maxTokens: number;
  stop: string[];
  temperature: number;
  /** Ask for token probabilities. */
  odds: boolean;
}

/** A rough figure for code, where a service tells none. */
export const CHARS_PER_TOKEN = 3.6;
/** On the low side, for where too many tokens are worse than too few: a window, or a spending limit. */
export const LEAST_CHARS_PER_TOKEN = 2.5;
/** Thinking spends `max_tokens`, so a model that can't be kept from it gets this many more. */
export const ROOM_TO_THINK = 2048;

export interface Odds {
  probability: number;
  /** The likeliest tokens at this step. */
  rivals: { text: string; probability: number }[];
}

export interface Usage extends Partial<Tokens> {
  /** The prompt tokens that the server had to read, and how long that took, where it tells. */
  read?: { tokens: number; ms: number };
  usd?: number;
}

export type Ending = "stop" | "length" | "refusal";
export type ReplyEvent = { text: string; odds?: Odds } | { ending: Ending; usage: Usage };
/** Usage that is told ahead of the end counts even if the reply is cancelled. */
export type WireEvent = ReplyEvent | { usage: Usage };

export interface Download {
  status: string;
  completed?: number;
  total?: number;
}

/** One wire protocol. */
export interface Provider {
  /** The server keeps the last prompt that it read, so reading ahead pays. */
  readonly keepsPrompt?: boolean;
  /** Sends no text of the user's. Without `name`, picks the service's best model for completion. */
  describe(name: string | undefined, signal: AbortSignal): Promise<Model>;
  /** Has the server load the model, where a cancelled request would abort the load. */
  load?(model: Model, signal: AbortSignal): Promise<void>;
  /** The models that it offers. */
  list?(signal: AbortSignal): Promise<string[]>;
  /** Has the server download a model. */
  pull?(model: string, signal: AbortSignal): AsyncIterable<Download>;
  /** A whole reply closes with an `ending`. */
  stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncIterable<WireEvent>;
}

export function promptText(prompt: Prompt): string {
  if (prompt.kind === "raw") return prompt.text;
  if (prompt.kind === "infill") return prompt.prefix + prompt.suffix;
  return [prompt.system, ...prompt.messages.map(textOf)].join("\n\n");
}

export function textOf({ parts }: Message): string {
  return parts.join("");
}

/** For a model that takes one prompt, and no turns. */
export function transcriptOf(messages: Message[]): string {
  const turns = messages.map((it) => (messages.length > 1 ? `<${it.role}>\n${textOf(it)}\n</${it.role}>` : textOf(it)));
  return turns.join("\n");
}

export function chatMessages({ system, messages }: ChatPrompt): { role: string; content: string }[] {
  return [{ role: "system", content: system }, ...messages.map((it) => ({ role: it.role, content: textOf(it) }))];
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
