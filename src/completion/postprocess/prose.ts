/** Distinguishes a chat model's remarks to the user from the completion that it was asked for. */
import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { isBlank } from "../../workspace/text.ts";
import type { CursorContext } from "./cursor-context.ts";
import { literalAtCursor, syntaxErrors } from "./structure.ts";

const FIRST_WORDS =
  "This|The|Here|Here's|I|I'm|I'll|I'd|It|It's|To|Based|Could|Can|Please|There|You|Your|As|In|We|Let|Since|Given|Without|What|Note|Below|No|Nothing";
const KEYWORDS = "if|else|in|is|not|and|or|for|as";
/** An English sentence, known by its start. */
export const SENTENCE = new RegExp(
  `^(?:${FIRST_WORDS}) (?!(?:if|else|unless) )[a-z][a-z']*,? [a-zA-Z\`]|^[A-Z][a-z]+(?: (?!(?:${KEYWORDS}) )[a-z']+,?){6}`,
);
/** Matches text that is only plain words so far, and may still turn out to be a sentence. */
export const MAY_BE_SENTENCE = /^[A-Z][a-z']*(?:,? [a-z']*){0,7},?$/;

/** Words about the task itself, which are not wanted even in a comment or in prose. */
const ABOUT_THE_TASK =
  /^(?:(?:Sure|Certainly|Of course|Okay)[,!.] [Hh]ere|Here(?:'s| is| are) (?:the|a|your) (?:complet|code|missing|continu)|(?:(?:I'm s|S)orry,? (?:but )?)?I can(?:not|'t) (?:help|assist|complete))/;

/** Words that may start a remark even in lower case. Other lower-case starts are treated as code, and not held back. */
const LEAD_WORDS = "here sure okay ok sorry unable cannot completion answer output code solution suggestion".split(" ");
const STARTS_LIKE_PROSE = /^[*_(¿¡]{0,2}(?:##+ )?(?:\p{Lu}(?![\p{Lu}\d_])|\p{Lo})|^(?:[*_(¿¡]{1,2}|#|##+ ?)$/u;
const STARTS_WITH_WORDS = /^[*_(¿¡]*[\p{L}']+[,!:]? [\p{L}']+,? \p{L}/u;
const CODE_PUNCTUATION = /[=;{}[\]<>]|\w\(|\w\.\w|::/;

/** Whether a line, or the start of one, could be words for the user: `Completion:`, `Unable to tell.` */
export function mayBeProse(line: string): boolean {
  const first = /^[a-z]+(?=$|[ ,:!'])/i.exec(line)?.[0].toLowerCase() ?? " ";
  const isLeadWord = LEAD_WORDS.some((word) =>
    first.length === line.length ? word.startsWith(first) : word === first,
  );
  const startsWell = isLeadWord || STARTS_LIKE_PROSE.test(line);
  return startsWell && (STARTS_WITH_WORDS.test(line) || !CODE_PUNCTUATION.test(line.replace(/`[^`]*`?/g, "")));
}

export function isAboutTheTask(line: string): boolean {
  return ABOUT_THE_TASK.test(line);
}

/** Whether a whole line is a sentence, in any language, at a place where only code can stand. */
export function isProseInCode(line: string, context: CursorContext): boolean {
  if (!mayBeProse(line)) return false;
  const endsSentence = /\p{L}[ ,].*[\p{L}\d`'")][.!?]\)?$|^\p{L}+[.!]$|[。！？、，]/u.test(line.replace(/".*"/, '""'));
  const isSentence = SENTENCE.test(line) || endsSentence;
  if (!isSentence && !/\p{L} \p{L}/u.test(line)) return false;
  if (allowsProse(context)) return false;
  if (isSentence) return true;
  const parses = (code: string): boolean => [code, `${code};`].some((it) => syntaxErrors(context, it) === 0);
  // With fewer words the grammar decides: `Insufficient context` is no code, and `String name` may be.
  return /^[\p{L}\s']+$/u.test(line) && parses("x") && !parses(line);
}

/** A sentence is content in prose, settings, comments and strings, between tags, and as a shell command's arguments. */
function allowsProse(context: CursorContext): boolean {
  const { language, before, after, head } = context;
  const isValue = /=\s*$/.test(head);
  if (language.id === "shellscript") return (!isValue && !isBlank(head)) || literalAtCursor(context) !== undefined;
  // Where we don't know what a comment looks like, as in a template or LaTeX, only a value is surely code.
  if (language.kind !== "code" || (!language.lineComment && !isValue)) return true;
  if (/[^\s=-]>[^<>{}()=;]*$/.test(before.slice(-300))) return true;
  const innermost = regionsAround(scanBrackets(before + after, language).regions, before.length).at(-1);
  return innermost?.kind === "tag" || literalAtCursor(context) !== undefined;
}
