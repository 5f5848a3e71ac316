import { type Region, scanBrackets } from "../../workspace/brackets.ts";
import { isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";
import { type CursorContext, linesBelow, widthOf } from "./cursor-context.ts";
import { syntaxErrors } from "./structure.ts";

/** One way to put a reply in: `text`, in place of the first `replaces` characters right of the cursor. */
export interface Join {
  text: string;
  replaces: number;
}

/**
 * Chooses the join that leaves the best code. It prefers balanced brackets, and then a join without a long echo. Only
 * if several are still left is the code parsed: in `Promise<█>`, the grammar keeps the `>` of `Array<string>` and drops
 * that of `string>`. In a tie, the join that keeps the most of the reply wins.
 */
export function bestJoin(joins: Join[], withoutLongEcho: Join[], context: CursorContext): Join {
  const lengthOf = (join: Join): number => join.text.trimEnd().length;
  const longestFirst = [...new Map(joins.map((it) => [lengthOf(it), it])).values()].sort(
    (a, b) => lengthOf(b) - lengthOf(a),
  );
  const balanced = fewest(longestFirst, (join) => bracketFaults(join, context));
  const unechoed = balanced.findLast((join) => withoutLongEcho.some((it) => lengthOf(it) === lengthOf(join)));
  if (unechoed) return unechoed;
  const errorsOf = (join: Join): number | undefined => syntaxErrors(context, join.text, join.replaces);
  // The window may be unbalanced by itself: by a shell's `case`, or because it starts inside a long string. So a reply
  // is not cut for its brackets if it parses, or if it pairs up on its one line and the cut one doesn't.
  const [whole, best] = [longestFirst[0] as Join, balanced[0] as Join];
  const pairsUp = !whole.text.includes("\n") && seamFaults(whole, context) === 0 && seamFaults(best, context) > 0;
  if (whole !== best && ((pairsUp && !isBlank(context.tail)) || errorsOf(whole) === 0)) return whole;
  const parsed = fewest(balanced, (join) => errorsOf(join) ?? 0);
  return fewest(parsed, (join) => seamFaults(join, context))[0] as Join;
}

function fewest(joins: Join[], faultsOf: (join: Join) => number): Join[] {
  if (joins.length === 1) return joins;
  const counts = joins.map(faultsOf);
  return joins.filter((_, i) => counts[i] === Math.min(...counts));
}

/** A missing or stray closer is worse than one at an odd indent, which may be the file's style. */
const UNMATCHED = 2;
const MISPLACED = 1;

/**
 * How unbalanced the code is after a join. The context is only part of the file, and may be broken elsewhere, so use
 * the number only to compare joins.
 */
export function bracketFaults({ text, replaces }: Join, context: CursorContext): number {
  const code = context.before + text + context.after.slice(replaces);
  const { regions, strays } = scanBrackets(code, context.language);
  const joinEnd = lineEnd(code, context.before.length + text.length);
  const widthsBelow = linesBelow(context).map(widthOf);
  const leastBelow = widthsBelow.length > 0 ? Math.min(...widthsBelow) : 0;
  const faultsOf = ({ kind, open, close, closer, isClosed }: Region): number => {
    if (!closer) return 0;
    if (!isClosed) {
      const mayCloseLater = open > joinEnd || widthOf(lineAt(code, open)) < leastBelow;
      return close === Infinity && kind !== "string" && mayCloseLater ? 0 : UNMATCHED;
    }
    if (kind === "string" || kind === "comment" || !/\s/.test(code.charAt(close - 1))) return 0;
    if (!isBlank(code.slice(lineStart(code, close), close))) return 0;
    const width = widthOf(lineAt(code, close));
    const nextLine = /^[;,)]*\n+([ \t]*)\w/.exec(code.slice(close + closer.length, close + 200))?.[1] ?? "";
    return width !== widthOf(lineAt(code, open)) || widthOf(nextLine) > width ? MISPLACED : 0;
  };
  // A closer left of the window's first line belongs to an opener above the window.
  const unmatched = strays.filter(({ at }) => widthOf(lineAt(code, at)) >= widthOf(context.before));
  return regions.reduce((sum, region) => sum + faultsOf(region), UNMATCHED * unmatched.length);
}

/**
 * Unpaired and doubled punctuation on the line where the reply ends. This decides where no grammar can: in a string,
 * a comment or prose, and in a language that has none.
 */
function seamFaults({ text, replaces }: Join, { head, tail }: CursorContext): number {
  const joined = head + text + tail.slice(replaces);
  const seam = head.length + text.length;
  const line = joined.slice(lineStart(joined, seam), lineEnd(joined, seam)).replace(/[=-]>|\s[<>]+=?\s|\\./g, "");
  const count = (mark: string): number => line.split(mark).length - 1;
  const unpaired = ["()", "[]", "{}", "<>"].map((pair) => Math.abs(count(pair.charAt(0)) - count(pair.charAt(1))));
  const odd = ['"', "'", "`", "**", "*"].map((mark) => count(mark) % 2);
  const doubled = /([,;:.])\s*\1/.test(text.trimEnd().slice(-1) + tail.slice(replaces).trimStart().charAt(0));
  return [...unpaired, ...odd].reduce((sum, it) => sum + it, Number(doubled));
}
