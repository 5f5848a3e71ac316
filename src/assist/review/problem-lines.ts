// Finds the line that each problem in a review is about. Models miscount lines, so this goes by the code that they quote.

/** A line of the reviewed code. `line` counts from 1. */
interface NumberedLine {
  line: number;
  text: string;
}

/** A problem's description, at the line where an editor should show it. */
export type ProblemMark = NumberedLine;

const QUOTE_WEIGHT = 10;
const QUOTED_NAME_WEIGHT = 3;

/** The problems in a review of `code`, which starts at line `firstLine` of its file. */
export function marksForCode(review: string, code: string, firstLine: number): ProblemMark[] {
  return markProblems(
    listItemsIn(review),
    code.split("\n").map((text, i) => ({ line: firstLine + i, text })),
  );
}

/** A hunk's problems, on its added lines. A hunk that only deletes has them where the deleted lines were. */
export function marksForHunk(
  problems: string[],
  { newStart, lines }: { newStart: number; lines: string[] },
): ProblemMark[] {
  let line = newStart;
  const numbered = lines.map((it) => ({ sign: it[0], line: it[0] === "-" ? line : line++, text: it.slice(1) }));
  const added = numbered.filter((it) => it.sign === "+");
  return markProblems(problems, added.length > 0 ? added : numbered.filter((it) => it.sign === "-"));
}

/** The top-level items of a Markdown list, each on one line. Code blocks, which hold proposed fixes, are left out. */
function listItemsIn(markdown: string): string[] {
  const [, ...items] = markdown.replace(/^[ \t]*```[\s\S]*?^[ \t]*```/gm, "").split(/^(?:#+ )?(?:\d+[.)]|[-*]) +/m);
  return items.map((item) => item.replaceAll("**", "").replace(/\s+/g, " ").trim()).filter(Boolean);
}

/** Puts each problem on the line that shares most with it, or on the first of `lines` if none shares anything. */
function markProblems(problems: string[], lines: NumberedLine[]): ProblemMark[] {
  const names = lines.map(({ text }) => new Set(namesIn(text)));
  const linesWith = new Map<string, number>();
  for (const name of names.flatMap((it) => [...it])) linesWith.set(name, (linesWith.get(name) ?? 0) + 1);
  return problems.flatMap((problem) => {
    const quotes = [...problem.matchAll(/`([^`]+)`/g)].map(([, quote = ""]) => quote.trim());
    const quotedNames = new Set(quotes.flatMap(namesIn));
    const mentioned = [...new Set(namesIn(problem))];
    const scores = lines.map(({ text }, i) => {
      const shared = mentioned.filter((name) => names[i]?.has(name));
      // A name that few lines have says more about which line is meant.
      const byName = shared.map(
        (name) => (quotedNames.has(name) ? QUOTED_NAME_WEIGHT : 1) / (linesWith.get(name) ?? 1),
      );
      const byQuote = quotes.filter((quote) => /\W/.test(quote) && text.includes(quote)).length * QUOTE_WEIGHT;
      return byName.reduce((sum, it) => sum + it, byQuote);
    });
    const best = lines[scores.indexOf(scores.reduce((a, b) => Math.max(a, b), 0))];
    return best ? [{ line: best.line, text: problem }] : [];
  });
}

function namesIn(text: string): string[] {
  return text.match(/[\p{L}_][\p{L}\p{N}_]+/gu) ?? [];
}
