import { inQuotes, nest } from "./brackets.ts";
import { Evidence, type Hit, type Support, type Tally, type TokenSources } from "./evidence.ts";
import type { LinePrefix } from "./line-prefix.ts";
import { partsOf } from "./names.ts";
import { endsLine, isWord } from "./tokens.ts";

const MAX_CANDIDATES = 6;
const LEAST_SHARE = 0.002;
const COMMENT = /^(\/\/|\/\*|\*|#|--)/;

/** A token that may come next, described for the scorer. */
export interface TokenCandidate {
  id: number;
  text: string;
  /** The workspace file that the text was read from, if any. */
  path: string | undefined;
  /** Some line elsewhere starts like the cursor's line and continues with this token. */
  repeats: boolean;
  features: Float32Array;
}

const count = (n: number): number => Math.log1p(n) / 2;
const share = (part: number, whole: number): number => (part + 0.01) / (whole + 0.5);
const closeness = (distance: number): number => Math.max(0, 1 - Math.log1p(distance) / 9);

/** After any change to the features, fit the weights again with `bench/builtin-fit.ts`. */
export function candidates(prefix: LinePrefix, sources: TokenSources): TokenCandidate[] {
  const { byToken, total } = new Evidence(prefix, sources);
  const { near, gap, indents, parent, sibling, lineBelow, closedBelow, topic } = sources.buffer;
  const above = near.ids.subarray(0, gap);
  const below = near.ids.subarray(gap, near.length);
  // A line that dedents out of a block should close the brackets that the block's first line left open.
  const closing = indents.above > 0 && /^[)\]}]/.test(prefix.line || prefix.partial.toString() || ")");
  const before = nest(prefix.line, closing ? nest(sibling.replace(/^[\s)\]}]*/, "")) : undefined);
  const owedAtEnd = [...closedBelow].reverse().join("");
  const line = prefix.line.toLowerCase();
  const previous = prefix.texts.at(-1) ?? "";
  const supports = [...byToken.values()];
  const variety = (kind: "after1" | "after2" | "after4" | "sameShape"): number =>
    count(supports.filter(({ buffer, workspace }) => buffer[kind] + workspace[kind] > 0).length);
  const situation = [
    count(prefix.partial.length),
    Number(prefix.partial.length === 0),
    count(prefix.column),
    Number(prefix.column === 0),
    count(byToken.size),
    count(before.owed.length),
    Number(inQuotes(before)),
    Number(COMMENT.test(prefix.line)),
    variety("after1"),
    variety("after2"),
    variety("after4"),
    variety("sameShape"),
    Number(previous === "."),
    Number(previous === " "),
    Number(/[([,]$/.test(parent)),
    Number(closing),
    Number(closedBelow !== ""),
    Number(before.owed === owedAtEnd),
    Math.sign(before.owed.length - owedAtEnd.length),
    Number(indents.above > 0),
    Number(indents.above < 0),
    Number(indents.below > 0),
    Number(indents.below < 0),
  ];
  return strongest(byToken, total).map(([id, support]) => {
    const { bestHit, novelText, adapted } = support;
    const text = novelText ?? bestHit?.tokens.text(bestHit.at) ?? "";
    const untyped = Buffer.byteLength(text) - prefix.partial.length;
    const after = isWord(id) ? before : nest(text, before);
    const lastAbove = above.lastIndexOf(id);
    const firstBelow = below.indexOf(id);
    const parts = isWord(id) ? partsOf(text) : [];
    const topical = parts.filter((part) => topic.includes(part) || line.includes(part)).length;
    const opensBlock = /[([{:]\n$/.test(text);
    const described = situation.concat(
      tallyFeatures(support.buffer, total.buffer),
      tallyFeatures(support.workspace, total.workspace),
      [
        share(support.weight, total.weight),
        Math.log(share(support.weight, total.weight)) / 5,
        count(adapted.weight) / 2,
        count(adapted.any),
        count(adapted.sameShape),
        adapted.likeness / 3,
        share(adapted.weight, total.weight),
        share(support.replaced, support.weight),
        bestHit ? closeness(bestHit.distance) : 0,
        lastAbove < 0 ? 0 : closeness(gap - lastAbove),
        firstBelow < 0 ? 0 : closeness(firstBelow),
        Number(prefix.column > 0 && prefix.ids.includes(id, -prefix.column)),
        bestHit ? recurrence(bestHit) : 0,
        count(bestHit?.match.above ?? 0),
        count(bestHit?.match.below ?? 0),
        Number(bestHit?.match.sameStart ?? 0),
        count(topical),
        count(parts.length - topical),
        Number(/^(\d+|true|false)$/i.test(text)),
        Number(/^\p{Lu}/u.test(text)),
        Number(isWord(id)),
        Number(endsLine(id)),
        Number(untyped === 0),
        count(untyped),
        Number(after.mismatched > before.mismatched),
        Number(after.outer > before.outer),
        Math.sign(after.owed.length - before.owed.length),
        Number(endsLine(id) && after.owed !== "" && !opensBlock),
        Number(endsLine(id) && inQuotes(after)),
        Number(opensBlock),
        Number(after.owed === ""),
        endsLine(id) ? Number(after.owed === owedAtEnd) * 2 - 1 : 0,
        Number(after.owed.startsWith(owedAtEnd)),
        Number(support.adapted.any > 0 && !bestHit),
        count(support.replaced) / 2,
        Number(text.endsWith(",\n")),
        Number(text.endsWith(";\n")),
        Number(text === "\n"),
        endsLine(id) ? endsAlike(text, sibling) : 0,
        endsLine(id) && indents.below === 0 ? endsAlike(text, lineBelow) : 0,
        endsLine(id) ? Number(opensBlock === indents.below > 0) - 0.5 : 0,
      ],
    );
    const features = new Float32Array(described);
    const repeats = support.buffer.sameStart + support.workspace.sameStart > 0;
    return { id, text, repeats, path: bestHit ? bestHit.path : support.adaptedFrom, features };
  });
}

/** Each kind of count gives two features: one for this token, and one for all other candidates. */
function tallyFeatures(ours: Tally, all: Tally): number[] {
  return [
    count(ours.any),
    count(all.any - ours.any),
    count(ours.after1),
    count(all.after1 - ours.after1),
    count(ours.after2),
    count(all.after2 - ours.after2),
    count(ours.after4),
    count(all.after4 - ours.after4),
    count(ours.sameStart),
    count(all.sameStart - ours.sameStart),
    count(ours.sameShape),
    count(all.sameShape - ours.sameShape),
    count(ours.weight) / 2,
    count(Math.max(0, all.weight - ours.weight)) / 2,
    count(ours.exact),
    count(all.exact - ours.exact),
    ours.likeness / 3,
    (all.likeness - ours.likeness) / 3,
    count(ours.above),
    count(all.above) - count(ours.above),
    count(ours.below),
    count(all.below) - count(ours.below),
    count(ours.flanked),
  ];
}

/** A name that recurs close to its best occurrence is probably a local variable there. */
function recurrence({ tokens: { ids, length }, at }: Hit): number {
  for (let distance = 1; distance < 150; distance++) {
    if (ids[Math.max(0, at - distance)] === ids[at]) return closeness(distance);
    if (at + distance < length && ids[at + distance] === ids[at]) return closeness(distance);
  }
  return 0;
}

function endsAlike(ending: string, line: string): number {
  const last = line.slice(-1).replace(/\w/, "");
  return ending.slice(-2, -1) === last ? 1 : -1;
}

function strongest(byToken: Map<number, Support>, total: Support): [number, Support][] {
  const least = total.weight * LEAST_SHARE;
  return [...byToken]
    .filter(([, { weight, novelText }]) => weight > least || novelText !== undefined)
    .sort(([, a], [, b]) => b.weight - a.weight)
    .filter(([, { novelText }], rank) => rank < MAX_CANDIDATES || novelText !== undefined);
}
