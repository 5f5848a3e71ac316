import { diffArrays } from "diff";

/** A word, an operator or another single character of a line. White space is no token. */
export interface LineToken {
  text: string;
  from: number;
  to: number;
}

/** Items `from`–`to` of an old list became items `newFrom`–`newTo` of a new one. */
export interface Difference {
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
}

const TOKEN = /[\p{L}\p{M}\p{N}_$]+|[=!<>:+-]=+|&&|\|\||\?[.?]|[=-]>|::|\+\+|--|\.{2,3}|\/\/|\S/gu;
const WORD_CHARACTER = /[\p{L}\p{M}\p{N}_$]/u;
/** A diff's time grows with the square of its size, and a larger change is a reload or a rewrite. */
const MAX_DIFFERENCES = 240;

export function tokensOf(line: string): LineToken[] {
  return Array.from(line.matchAll(TOKEN), ({ 0: text, index }) => ({ text, from: index, to: index + text.length }));
}

export function tokenTexts(text: string): string[] {
  return text.match(TOKEN) ?? [];
}

export function isWordToken(token: string | undefined): boolean {
  return token !== undefined && WORD_CHARACTER.test(token);
}

export function isName(token: string | undefined): token is string {
  return token !== undefined && /^[\p{L}_$]/u.test(token);
}

/** The offsets at which `token` stands in `text`, and not as a part of a longer word. */
export function offsetsOf(token: string, text: string, from = 0, to = text.length): number[] {
  const offsets: number[] = [];
  const isWord = isWordToken(token);
  for (let at = text.indexOf(token, from); at >= 0 && at < to; at = text.indexOf(token, at + token.length)) {
    if (!isWord || !(isWordToken(text[at - 1]) || isWordToken(text[at + token.length]))) offsets.push(at);
  }
  return offsets;
}

/** Undefined if the lists differ too much to compare quickly. */
export function differences(before: string[], after: string[]): Difference[] | undefined {
  if (before.length === 0 || after.length === 0)
    return before.length === after.length ? [] : [{ from: 0, to: before.length, newFrom: 0, newTo: after.length }];
  const parts = diffArrays(before, after, { maxEditLength: MAX_DIFFERENCES });
  if (!parts) return undefined;
  const found: Difference[] = [];
  let [at, newAt] = [0, 0];
  for (const { added, removed, count } of parts) {
    const [from, newFrom] = [at, newAt];
    if (!added) at += count;
    if (!removed) newAt += count;
    if (!added && !removed) continue;
    const last = found.at(-1);
    if (last?.to === from && last.newTo === newFrom) Object.assign(last, { to: at, newTo: newAt });
    else found.push({ from, to: at, newFrom, newTo: newAt });
  }
  return found;
}

/** The items of `items` that `others` lacks, counting repeats. */
export function surplus(items: string[], others: string[]): string[] {
  const left = new Map<string, number>();
  for (const it of others) left.set(it, (left.get(it) ?? 0) + 1);
  return items.filter((it) => {
    const count = left.get(it) ?? 0;
    left.set(it, count - 1);
    return count <= 0;
  });
}

/** The share of two lists' tokens that they have in common, from 0 to 1. */
export function tokenSimilarity(a: string[], b: string[]): number {
  return a.length + b.length === 0 ? 1 : (2 * (a.length - surplus(a, b).length)) / (a.length + b.length);
}
