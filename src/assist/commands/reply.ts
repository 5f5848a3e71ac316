import { runInNewContext } from "node:vm";
import { parseJson } from "../../util/table.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { indentOf, isBlank } from "../../workspace/text.ts";
import type { Reply } from "../chat-client.ts";
import type { Command } from "./command-file.ts";

/** What is wrong with a reply that must not be used. */
export class UnusableReply extends Error {}

const EXTRACT_LIMIT_MS = 500;
const TALK =
  /^(?:I(?:'m|'d|'ll| am| can| cannot| can't| don't| need| see)\b|Sorry|Sure|Certainly|Unfortunately|(?:The|This|There|Here|Your|It|To|As|No|Please|Could) [a-z]+,? [a-z`])/;
const ELISION =
  /^\s*(?:(?:\/\/|#|--|\/\*|<!--)\s*)[(.…\s]*(?:the )?(?:rest of|existing code|remaining code|(?:other|previous) (?:code|methods|functions)|same as before|unchanged)\b.*$/gim;
const EDIT_BLOCK = /^<{5,} ?SEARCH\s*?\n([\s\S]*?)^={5,}[ \t]*\n([\s\S]*?)^>{5,} ?REPLACE/gm;

export const WHOLE_FORM = "Reply with all of that code, changed, in one fenced block, and nothing else.";
export const BLOCK_FORM = `Reply with one block in this form for each change, and nothing else. The old lines must be exact, and occur only once.
<<<<<<< SEARCH
the old lines
=======
the new lines
>>>>>>> REPLACE`;

export function checkWhole({ text, ending }: Reply): void {
  if (ending === "refusal") throw new UnusableReply("The model refused.");
  if (ending === "length") throw new UnusableReply("The reply was cut off. Select less, or raise chat.max_tokens.");
  if (isBlank(text)) throw new UnusableReply("The reply is empty.");
}

/** The part of a reply that a command's `json` or `extract` asks for. */
export function extracted(text: string, { json, extract, file }: Command): string {
  const body = json ? (largestBlock(text, false) ?? text).trim() : text;
  if (json && parseJson(body) === undefined) throw new UnusableReply("The reply is not JSON.");
  if (!extract) return body;
  // The pattern may be a stranger's, or take for ever by accident.
  const match: string[] | null = runInNewContext(
    "new RegExp(extract).exec(body)",
    { extract, body },
    { timeout: EXTRACT_LIMIT_MS },
  );
  const found = match?.[1] ?? match?.[0] ?? "";
  if (isBlank(found)) throw new UnusableReply(`The reply has nothing that matches the pattern in ${file}.`);
  return found;
}

/** The code in a reply, which is to take the place of `original`. */
export function codeIn(text: string, original: string, language: Language): string {
  if (/^<{5,} ?SEARCH/m.test(text) && !/^<{5,} ?SEARCH/m.test(original)) return withBlocks(original, text);
  const nests = /^ *```/m.test(original);
  const isWrapped = /^\s*```/.test(text) && (!/^\s*```/.test(original) || /^\s*(?:````|```(?:md|markdown))/.test(text));
  const block = !nests || isWrapped || language.kind !== "prose" ? largestBlock(text, nests) : undefined;
  if (block === undefined && language.kind !== "prose" && TALK.test(text.trimStart()))
    throw new UnusableReply("The model answered in words, and gave no code.");
  // A shell would run what stands in backticks.
  const inline =
    language.kind !== "prose" && !original.includes("`") ? /^\s*`{1,3}([^`\n]+)`{1,3}\s*$/.exec(text)?.[1] : undefined;
  const code = (block ?? inline ?? text).replace(/^\s*\n|\n\s*$/g, "");
  if (isBlank(code)) throw new UnusableReply("The reply is empty.");
  if (code.match(ELISION)?.some((line) => !original.includes(line.trim())) && code.length < original.length)
    throw new UnusableReply("The reply leaves part of the code out. Select less.");
  return code;
}

/** With `nests`, the code has fences of its own, so a block runs to the last fence that could close it. */
function largestBlock(text: string, nests: boolean): string | undefined {
  const blocks: string[] = [];
  const lines = text.split("\n");
  for (let i = 0; i < lines.length; i++) {
    const [, indent = "", fence] = /^( *)(`{3,})[^`]*$/.exec(lines[i] ?? "") ?? [];
    if (!fence) continue;
    const closes = (line: string, at: number): boolean =>
      at > i && new RegExp(`^ {0,${indent.length + 3}}${fence}\`*\\s*$`).test(line);
    const end = nests ? lines.findLastIndex(closes) : lines.findIndex(closes);
    if (end < 0) throw new UnusableReply("The reply was cut off: its code block has no end.");
    blocks.push(
      lines
        .slice(i + 1, end)
        .map((it) => (it.startsWith(indent) ? it.slice(indent.length) : it))
        .join("\n"),
    );
    i = end;
  }
  return blocks.sort((a, b) => b.length - a.length)[0];
}

function withBlocks(original: string, reply: string): string {
  const blocks = [...reply.matchAll(EDIT_BLOCK)];
  if (blocks.length !== reply.match(/^<{5,} ?SEARCH/gm)?.length)
    throw new UnusableReply("The reply was cut off: a block has no end.");
  const edited = blocks.reduce((text, [, old = "", fresh = ""]) => {
    const [before = "", ...after] = text.split(`\n${old}`);
    if (after.length !== 1)
      throw new UnusableReply(
        `The reply would replace lines that ${after.length ? "occur more than once" : "are not there"}.`,
      );
    return `${before}\n${fresh}${after[0]}`;
  }, `\n${original}\n`);
  return edited.slice(1, -1);
}

function leastIndent(lines: string[]): string | undefined {
  return lines
    .filter((it) => !isBlank(it))
    .map(indentOf)
    .sort((a, b) => a.length - b.length)[0];
}

/** Models drop the indent of a method, from all of its lines or from the first alone. */
export function indentedLike(original: string, code: string): string {
  const [old, lines] = [original.replace(/^\s*\n/, "").split("\n"), code.split("\n")];
  const [indent = "", first = ""] = [leastIndent(old), lines[0]];
  const lead = /^\s*\n/.exec(original)?.[0] ?? "";
  if (!indent || leastIndent(lines) !== "") return lead + code;
  const restFits = lines.length > 1 && leastIndent(lines.slice(1)) === leastIndent(old.slice(1));
  const isSameDepth =
    restFits && (leastIndent(old.slice(1)) !== indent || !/[:{([]$/.test(first) || /[:{([]$/.test(old[0] ?? ""));
  return lead + (isSameDepth ? indentOf(old[0] ?? "") + code : code.replace(/^(?=.*\S)/gm, indent));
}
