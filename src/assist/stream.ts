import { restore } from "../providers/control-tokens.ts";
import type { Progress } from "./services.ts";

/** Collects a streamed reply. It drops the model's thinking, and cuts at stop strings, which some services ignore. */
export class ChatReplyCollector {
  #raw = "";
  #reportedChars = 0;

  constructor(
    private readonly stops: string[],
    private readonly progress: Progress,
  ) {}

  /** Adds a chunk. Returns false once a stop string has arrived. */
  add(chunk: string): boolean {
    this.#raw += chunk;
    const { text, isStopped } = this.#answer();
    const mayYetBeCut = Math.max(0, ...this.stops.map((it) => it.length - 1));
    if (!"<think>".startsWith(this.#raw.trimStart())) this.#tell(text.slice(0, Math.max(0, text.length - mayYetBeCut)));
    return !isStopped;
  }

  finish(): string {
    const { text } = this.#answer();
    this.#tell(text);
    return text;
  }

  #answer(): { text: string; isStopped: boolean } {
    const text = restore(this.#raw.replace(/^\s*<think>[\s\S]*?(?:<\/think>\s*|$)/, "")).replaceAll("\r", "");
    const end = Math.min(...this.stops.map((it) => text.indexOf(it)).filter((at) => at >= 0));
    return { text: text.slice(0, end), isStopped: end <= text.length };
  }

  #tell(text: string): void {
    const end = /[\ud800-\udbff]$/.test(text) ? text.length - 1 : text.length;
    if (end > this.#reportedChars) this.progress.onText?.(text.slice(this.#reportedChars, end));
    this.#reportedChars = Math.max(this.#reportedChars, end);
  }
}
