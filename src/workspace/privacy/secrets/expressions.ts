/** Finds the secrets among an expression's string literals: a call's arguments, or the default of a look-up. */
import type { SecretRange } from "./lines.ts";
import { matchAt, quotedAt, secretIn } from "./literals.ts";
import { type RequiredShape, type SecretName, stricter } from "./names.ts";

const MAX_EXPRESSION_CHARS = 300;

/** What introduces a default: `||`, `??`, `?:`, `or`, `.unwrap_or(`, `default=`, `| default(`, or Ruby's `) {`. */
const FALLBACK = String.raw`(?:\|\||\?\?|\?:|\bor\b|(?:unwrap_or|or_?else)\w*\((?:\|_?\|)?|(?:env)?(?:default|fallback)(?:_?value)?(?: ?[=:(])?|(?<=\)) \{)`;
const BEFORE_DEFAULT = new RegExp(String.raw`(?:${FALLBACK}|env[\w.]*\(["']\w+["'],)\s*$`, "i");
const AFTER_LOOK_UP = new RegExp(
  String.raw`\){0,2}(?:\s{0,60}|\.|,(?:\s{0,60}\w+=[\w.]+,){0,3}\s{0,60}| ?\| )${FALLBACK}\s{0,60}`,
  "iy",
);
const CONTINUED_LINE = /\s{1,60}(?:\|\||\?\?|\.)/y;
const CONSTANT_NAME = /^[A-Z\d]+(?:_[A-Z\d]+)+$/;

/** The secrets in the expression that starts at `offset`. If it starts with a bracket, it ends with that bracket. */
export function expressionSecrets(text: string, offset: number, name: SecretName, shape: RequiredShape): SecretRange[] {
  const found: SecretRange[] = [];
  const lowestDepth = text[offset] === "(" ? 1 : 0;
  let depth = 0;
  let isFirstArgument = true;
  for (let at = offset; at < Math.min(text.length, offset + MAX_EXPRESSION_CHARS); at++) {
    const character = text.charAt(at);
    if ("([{".includes(character)) depth++;
    if (")]}".includes(character) && --depth < lowestDepth) break;
    if (character === ";" || (character === "," && depth === 0)) break;
    if (character === ",") isFirstArgument = false;
    // The lines of a block in braces are statements or fields, which blocks.ts reads.
    if (
      character === "\n" &&
      (depth === 0 ? !matchAt(CONTINUED_LINE, text, at) : /\{\r?$/.test(text.slice(at - 2, at)))
    )
      break;
    const literal = "\"'`".includes(character) && quotedAt(text, at);
    if (!literal) continue;
    // In `login(user, password)` and `auth=(user, password)`, a later argument is likelier a secret than the first.
    const followsUser = !isFirstArgument && /^(?:auth|credentials?)$/.test(name.words.at(-1) ?? "");
    const likely = followsUser ? "mixed" : name.isAction && isFirstArgument ? "random" : shape;
    const required = shapeAfter(text.slice(Math.max(offset, at - 60), at), likely);
    if (!CONSTANT_NAME.test(literal.value)) found.push(...secretIn(literal, required, name.words));
    at = literal.end - 1;
  }
  return found;
}

/**
 * What a literal must look like, given the text before it. A default is judged like the name's own value. A literal
 * with a name of its own, as in `login(user="ci2024")`, must look random.
 */
function shapeAfter(before: string, shape: RequiredShape): RequiredShape {
  if (BEFORE_DEFAULT.test(before)) return shape;
  return /\w["']? ?[=:] ?$/.test(before) ? "random" : stricter(shape);
}

/** The secret default of a name that is read and ends at `offset`: `process.env.SECRET || "…"`. */
export function defaultSecret(text: string, offset: number, name: SecretName, shape: RequiredShape): SecretRange[] {
  const fallback = matchAt(AFTER_LOOK_UP, text, offset)?.[0];
  const literal = fallback && quotedAt(text, offset + fallback.length);
  return literal ? secretIn(literal, shape, name.words) : [];
}
