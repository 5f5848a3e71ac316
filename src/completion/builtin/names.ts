// Carries a change of name from one place to another: if `getWidth` became `getDepth`, `MAX_WIDTH` becomes `MAX_DEPTH`.

const PART = /\p{Lu}+(?![\p{Ll}\p{M}])|\p{Lu}?[\p{Ll}\p{M}]+|\p{N}+|[^_]/gu;

export interface Renaming {
  before: string;
  after: string;
}

export const partsOf = (name: string): string[] => (name.match(PART) ?? []).map((part) => part.toLowerCase());

/** The parts of a name that changed, and what they changed to. */
function changedParts({ before, after }: Renaming): { from: string[]; to: string[] } {
  const from = partsOf(before);
  const to = partsOf(after);
  const spare = (): boolean => from.length > 1 && to.length > 1;
  while (spare() && from[0] === to[0]) for (const parts of [from, to]) parts.shift();
  while (spare() && from.at(-1) === to.at(-1)) for (const parts of [from, to]) parts.pop();
  return { from, to };
}

/** Applies to `name` the first renaming that affects it, keeping its case style. */
export function rename(name: string, renamings: Renaming[]): string {
  const whole = renamings.find(({ before }) => before === name);
  if (whole) return whole.after;
  const parts = [...name.matchAll(PART)];
  const lower = parts.map(([part]) => part.toLowerCase());
  for (const renaming of renamings) {
    const before = renaming.before.toLowerCase();
    if (!lower.some((part) => before.includes(part))) continue;
    const { from, to } = changedParts(renaming);
    if (from.length === 0 || to.length === 0) continue;
    const at = parts.findIndex((_, n) => from.every((part, k) => lower[n + k] === part));
    const first = parts[at];
    const last = parts[at + from.length - 1];
    if (!first || !last) continue;
    return name.slice(0, first.index) + spell(to, name, first[0]) + name.slice(last.index + last[0].length);
  }
  return name;
}

/** Writes `parts` as they would stand in `name`, in the place of its part `first`. */
function spell(parts: string[], name: string, first: string): string {
  if (name === name.toUpperCase() && name !== name.toLowerCase()) return parts.join("_").toUpperCase();
  const capital = first !== first.toLowerCase();
  if (!capital && name === name.toLowerCase()) return parts.join("_");
  return parts.map((part, n) => (n > 0 || capital ? part.replace(/^./u, (c) => c.toUpperCase()) : part)).join("");
}
