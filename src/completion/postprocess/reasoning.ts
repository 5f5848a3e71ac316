import type { CursorContext } from "./cursor-context.ts";
import { hold, type PartialReply } from "./partial-reply.ts";

const NAMES = ["think", "thinking", "thought", "reasoning", "seed:think", "scratchpad", "analysis", "reflection"];
const WRAPPINGS = ["<%>", "[%]", "<|%|>", "◁%▷"];

/** How models open and close their reasoning, in lower case. */
const MARKS: [open: string, close: string][] = [
  ...WRAPPINGS.flatMap((it) =>
    NAMES.map((name): [string, string] => [it.replace("%", name), it.replace("%", `/${name}`)]),
  ),
  ["<|begin_of_thought|>", "<|end_of_thought|>"],
  ["<|start_thinking|>", "<|end_thinking|>"],
  ["<|channel>thought", "<channel|>"],
  ["<|channel|>analysis", "<|channel|>final<|message|>"],
];

/** Drops the reasoning that a reply starts with: `<think>A few will do.</think>3` gives `3`. */
export function dropReasoning(reply: PartialReply, { nearby }: CursorContext): PartialReply {
  const start = reply.text.trimStart();
  if (!start) return hold(reply, 0);
  if (!/^[<[◁]/.test(start)) return reply;
  const lower = start.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  for (const [open, close] of MARKS) {
    // `[think]` in lower case is a list or an index, and a mark that the file holds is its own markup.
    const mayBeCode = open.startsWith("[") && /^\[[a-z]/.test(start);
    if (mayBeCode || !(open.startsWith(lower) || lower.startsWith(open)) || nearby.includes(open)) continue;
    if (lower.length < open.length) return hold(reply, 0);
    const end = lower.indexOf(close);
    return { ...reply, text: end < 0 ? "" : start.slice(end + close.length).replace(/^\s*\n/, "") };
  }
  return reply;
}
