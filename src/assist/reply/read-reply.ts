import { languageOf } from "../../workspace/languages/index.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { isBlank } from "../../workspace/text.ts";
import { indentedLike, withoutBlankEdges } from "../patch/indent.ts";
import { spliceBetween, spliced } from "../patch/spans.ts";
import { blocksIn, type FencedBlock, wrapperIn } from "./fences.ts";
import { type Judgement, judge, type Original } from "./judge.ts";
import { patched, patchedByBareDiff } from "./patches.ts";
import { countKeptLines, hasRemarks, isProse, isVersionOf } from "./prose.ts";
import { sectionsOfBoth } from "./sections.ts";
import { redefinesSurroundings, withoutSurroundings } from "./surroundings.ts";

const IN_WORDS = { problem: "The model answered in words, where only the new text should be." };
const SEVERAL_BLOCKS = { problem: "The reply has several blocks of code, and it is not clear where each belongs." };
/** Each block is compared with the whole original, so their number is bounded. */
const MAX_BLOCKS = 20;

/** Finds the code in a reply, and judges it against the text that it is to replace, which is empty for new code. */
export function readReply(reply: string, original: Original): Judgement {
  const { text, language } = original;
  const patch = isBlank(text) ? undefined : patched(reply, original);
  if (patch) return patch;
  const [blocks, wrapper] = [blocksIn(reply), wrapperIn(reply)];
  const isProseFile = language.kind === "prose" || isProse(text, language);
  const mayNest = isProseFile || text.includes("```");
  if (blocks?.length === 0 || (mayNest && isUnwrapped(reply, wrapper ? [wrapper] : (blocks ?? []), text)))
    return readUnfenced(reply, original, isProseFile);
  if (wrapper && (mayNest || !blocks)) return readCode(wrapper.code, original);
  if (!blocks) return { problem: "The reply was cut off: its code block has no end." };

  const own = blocks.filter((it) => !isOtherLanguage(it, language));
  // A block in another language may be a translation, but not if it is an example in prose, or a command to run.
  const isAdvice = isProseFile || (language.kind === "code" && blocks.every(isShellCommand));
  if (own.length === 0 && isAdvice && !isBlank(text)) return IN_WORDS;
  const codes = [...new Set((own.length > 0 ? own : blocks).map((it) => withoutBlankEdges(it.code)))];
  if (codes.length > 1 && !isBlank(text)) return readSeveral(codes, original);
  return readCode(codes.toSorted((a, b) => b.length - a.length)[0] ?? "", original);
}

/** Judges text that is marked as code, by fences or by a command's own pattern. */
export function readCode(text: string, original: Original): Judgement {
  const patch = isBlank(original.text) ? undefined : patchedByBareDiff(withoutBlankEdges(text), original);
  if (patch) return patch;
  const code = withoutBlankEdges(indentedLike(original.text, withoutSurroundings(text, original)));
  const { language } = original;
  if (isBlank(original.text) && code === "") return { problem: "The reply is empty." };
  const deletion = { code };
  if (code === "" && original.missingText !== "deleted") return { problem: "The reply is empty.", deletion };
  const wantsCode = language.kind !== "prose" && !isBlank(original.text) && !isProse(original.text, language);
  if (wantsCode && isProse(code, language) && !isVersionOf(code, original.text)) return IN_WORDS;
  const isShortRemark =
    language.kind === "prose" && code.length < original.text.length / 2 && !isVersionOf(code, original.text);
  if (isShortRemark && original.missingText !== "deleted")
    return { problem: "The reply is much shorter than the text, and shares little with it.", deletion };
  if (redefinesSurroundings(code, original)) return { problem: "The reply repeats code from outside the selection." };
  return isBlank(original.text) ? { code } : judge(code, original);
}

function readUnfenced(reply: string, original: Original, isProseFile: boolean): Judgement {
  const { text, language } = original;
  if (isProseFile) return isBlank(text) || isVersionOf(reply, text) ? readCode(reply, original) : IN_WORDS;
  // A reply wrapped in backticks is unwrapped, because in a shell script they would run their content.
  const inline = text.includes("`") ? undefined : /^`{1,3}([^`\n]+)`{1,3}$/.exec(reply.trim())?.[1];
  if (inline) return readCode(inline, original);
  return hasRemarks(reply, text.trim(), language) ? IN_WORDS : readCode(reply, original);
}

/** Whether the reply's fences belong to the text itself, as a Markdown file's do, and don't wrap it. */
function isUnwrapped(reply: string, blocks: FencedBlock[], original: string): boolean {
  const inside = blocks.map((it) => it.code).join("\n");
  const isFenced = (text: string): boolean => /^(?:```|~~~)/.test(text.trimStart());
  if (countKeptLines(reply, original) > countKeptLines(inside, original)) return true;
  if (blocks.some((it) => /^(?:md|markdown)$/.test(it.tag)) && !/```m(?:ark)?d/.test(original)) return false;
  if (isBlank(original)) return !isFenced(reply) && reply.trimStart().startsWith("#");
  const countFences = (text: string): number => text.match(/^ *```/gm)?.length ?? 0;
  if (isFenced(reply)) return isFenced(original) && countFences(reply) === countFences(original);
  return (
    isVersionOf(reply, original) && (countFences(reply) === countFences(original) || !isVersionOf(inside, original))
  );
}

function isShellCommand({ tag, code }: FencedBlock): boolean {
  return /^(?:(?:ba|z)?sh|shell|console)$/.test(tag) && code.split("\n").length <= 3;
}

function isOtherLanguage({ tag }: FencedBlock, own: Language): boolean {
  if (!tag || tag === own.id) return false;
  const named = languageOf(`block.${tag}`, tag);
  return named.id !== own.id && !(own.kind === "prose" && named.kind === "prose");
}

/** Merges each of several code blocks as a part of the edit, except those that only quote the original or call it. */
function readSeveral(codes: string[], original: Original): Judgement {
  if (codes.length > MAX_BLOCKS) return SEVERAL_BLOCKS;
  const { text, language } = original;
  const parts = codes.filter((code) => {
    const [before, after] = sectionsOfBoth(text, code, language);
    const names = new Set(before.map((it) => it.name));
    const isExample = !after.some(
      (it) => it.isDefinition || (it.name && names.has(it.name) && /=|: /.test(it.head.text)),
    );
    const isQuote = after.every((it) => it.lines.every((line) => !line.isUnshared));
    return !isQuote && !(isExample && countKeptLines(code, text) === 0 && language.kind !== "prose" && isCall(code));
  });
  const [only] = parts;
  if (only === undefined) return SEVERAL_BLOCKS;
  if (parts.length === 1) return readCode(only, original);

  const splices = [];
  for (const part of parts) {
    const judged = judge(part, { ...original, missingText: "kept" });
    if ("problem" in judged || !judged.isMerged) return SEVERAL_BLOCKS;
    splices.push(spliceBetween(text, judged.code));
  }
  const lastFirst = splices.sort((a, b) => b.from - a.from);
  const overlaps = lastFirst.some((it, i) => text.lastIndexOf("\n", lastFirst[i - 1]?.from) < it.to && i > 0);
  return overlaps ? SEVERAL_BLOCKS : { code: lastFirst.reduce(spliced, text), isMerged: true };
}

function isCall(code: string): boolean {
  return /\w\(/.test(code) && !/^(?:import|from|use|using|#include|return)\b|require\(/m.test(code);
}
