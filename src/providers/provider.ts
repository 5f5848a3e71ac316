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
  /** False where it is known to take no images, or no tools. */
  sees?: boolean;
  usesTools?: boolean;
}

export type Prompt =
  /** Sent as it stands. A server that can will make the reply start with `force`. */
  { kind: "raw"; text: string; force: string } | { kind: "infill"; prefix: string; suffix: string } | ChatPrompt;

export interface ChatPrompt {
  kind: "chat";
  system: string;
  messages: Message[];
  tools?: Tool[];
  /** The reply must be a JSON object. */
  json?: boolean;
  /** More turns will follow, so all of it is worth caching. */
  goesOn?: boolean;
}

export interface Tool {
  name: string;
  description: string;
  /** A JSON Schema. */
  parameters: { type: "object"; properties: object; required?: string[] };
}

export interface ToolCall {
  id: string;
  name: string;
  input: unknown;
  /** The signed thinking that led to the call, which the service wants sent back with it. */
  thoughts?: unknown;
}

export interface Message {
  role: "user" | "assistant";
  /** The text, in parts. All but the last stay the same from key to key, so they can be cached. */
  parts: string[];
  /** `data` is base64. */
  images?: { type: string; data: string }[];
  /** An assistant's calls of tools, each with what it gave. */
  calls?: (ToolCall & { output: string })[];
}

export interface ModelRequest {
  prompt: Prompt;
  /** The language that statistics count the call under. */
  language: string;
  /** Zero means prefill only, to warm the server's cache. */
  maxTokens: number;
  stop: string[];
  temperature: number;
  /** Ask for token probabilities. */
  logprobs?: boolean;
  /** It comes from a command or the chat. Its failures leave completion's back-off and prompt limits alone. */
  isForChat?: boolean;
}

/** A rough figure for code, where a service tells none. */
export const CHARS_PER_TOKEN = 3.6;
/** On the low side, for where too many tokens are worse than too few: a window, or a spending limit. */
export const LEAST_CHARS_PER_TOKEN = 2.5;
/** Thinking uses up `max_tokens`, so a model whose thinking can't be turned off gets this many more. */
export const ROOM_TO_THINK = 2048;

/** A token's logprobs, converted to probabilities. */
export interface Logprobs {
  probability: number;
  /** The likeliest tokens at this step. */
  top: { text: string; probability: number }[];
  /** Set by the reranker: the token's probability once the user has typed `start` of it. */
  probabilityAfter?: (start: string) => number;
}

export interface Usage extends Partial<Tokens> {
  /** How many prompt tokens the server prefilled, and how long that took, if it reports them. */
  prefill?: { tokens: number; ms: number };
  usd?: number;
}

export type Ending = "stop" | "length" | "refusal";
export type ReplyEvent = { text: string; logprobs?: Logprobs } | { call: ToolCall } | { ending: Ending; usage: Usage };
/** Usage that is reported before the end is counted even if the reply is cancelled. */
export type WireEvent = ReplyEvent | { usage: Usage };

export interface Download {
  status: string;
  completed?: number;
  total?: number;
}

/** One wire protocol. */
export interface Provider {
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
  return [
    prompt.system,
    ...prompt.messages.flatMap((it) => [textOf(it), ...(it.calls ?? []).map((call) => call.output)]),
  ].join("\n\n");
}

export function textOf({ parts }: Message): string {
  return parts.join("");
}

/** For a model that takes one prompt, and no turns. */
export function transcriptOf(messages: Message[]): string {
  const turns = messages.map((it) => (messages.length > 1 ? `<${it.role}>\n${textOf(it)}\n</${it.role}>` : textOf(it)));
  return turns.join("\n");
}

/** How a protocol that is modelled on OpenAI's writes what is not plain text. */
export interface Dialect {
  images(text: string, images: NonNullable<Message["images"]>): object;
  call(call: ToolCall): object;
}

export function chatMessages({ system, messages }: ChatPrompt, dialect?: Dialect): object[] {
  const turns = messages.flatMap((message) => {
    const { role, images = [], calls = [] } = message;
    const content = textOf(message);
    const extras = {
      ...(images.length > 0 && dialect?.images(content, images)),
      ...(calls.length > 0 && dialect && { tool_calls: calls.map(dialect.call) }),
    };
    const outputs = calls.map((it) => ({ role: "tool", tool_call_id: it.id, content: it.output }));
    return [{ role, content, ...extras }, ...outputs];
  });
  return system ? [{ role: "system", content: system }, ...turns] : turns;
}

export function functionsOf({ tools }: ChatPrompt): object[] | undefined {
  return tools?.map((it) => ({ type: "function", function: it }));
}

/** The shape that OpenAI's chat API, llama-server and Ollama share. */
export interface TokenLogprob {
  token: string;
  logprob: number;
  top_logprobs?: TokenLogprob[];
}

/** How many of the likeliest tokens to ask for. */
export const TOP_LOGPROBS = 20;

/** On a server with no grammars, token healing needs top logprobs even when confidence is not judged. */
export function needsLogprobs({ logprobs, prompt }: ModelRequest): boolean {
  return Boolean(logprobs) || (prompt.kind === "raw" && prompt.force !== "");
}

export function logprobsOf(tokens: TokenLogprob[] | null | undefined): Logprobs | undefined {
  if (!tokens?.length || tokens.some((it) => typeof it.logprob !== "number")) return undefined;
  return {
    probability: Math.exp(tokens.reduce((sum, it) => sum + it.logprob, 0)),
    top: (tokens[0]?.top_logprobs ?? []).map((it) => ({ text: it.token, probability: Math.exp(it.logprob) })),
  };
}
