import type { ToolCall } from "../../providers/provider.ts";
import { isTable, parseJson } from "../../util/table.ts";
import { TOOLS } from "./tools.ts";

const OPENINGS = ['{"name":', '```json{"name":', '```{"name":'];

/** Small models write a tool call as JSON in their reply. This holds back streamed text while it may be such a call. */
export class WrittenCall {
  #held = "";
  #isText = false;

  constructor(private readonly onText: ((text: string) => void) | undefined) {}

  readonly add = (piece: string): void => {
    this.#held += piece;
    const bare = this.#held.replace(/\s/g, "");
    this.#isText ||= !OPENINGS.some((it) => it.startsWith(bare) || bare.startsWith(it));
    if (this.#isText) this.#release();
  };

  /** The call, if the whole reply was one. */
  finish(): ToolCall | undefined {
    const value = parseJson(this.#held.replace(/^\s*```(?:json)?|```\s*$/g, ""));
    const tool = isTable(value) && TOOLS.find((it) => it.name === value.name);
    if (tool) return { id: "written", name: tool.name, input: value.arguments ?? value.parameters ?? {} };
    this.#release();
    return undefined;
  }

  #release(): void {
    if (this.#held) this.onText?.(this.#held);
    this.#held = "";
  }
}
