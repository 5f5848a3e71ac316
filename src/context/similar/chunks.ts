/** Whole lines of a file, without the last line end. */
export interface Chunk {
  from: number;
  to: number;
}

const MIN_CHUNK = 200;
export const MAX_CHUNK = 700;

const CLOSER = /^(?:[)\]}]|(?:end|else|elif|elseif|except|finally|catch|fi|done|esac)\b|\{$)/;
/** A comment or a decorator belongs with what follows it. */
const PREAMBLE = /^(?:\/\/|\/?\*|#|--|@|\[\w)/;

interface Line extends Chunk {
  /** The cost of a cut above this line. It is 0 for a top-level declaration after a blank line. */
  cutCost: number;
}

function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  let above = { indent: 0, isPreamble: false };
  let afterBlank = true;
  let from = 0;
  for (const line of text.split("\n")) {
    const content = line.trim();
    if (content) {
      const indent = line.length - line.trimStart().length;
      const inside = CLOSER.test(content) || indent > above.indent || (above.isPreamble && !afterBlank);
      lines.push({ from, to: from + line.length, cutCost: indent * 2 + (afterBlank ? 0 : 3) + (inside ? 100 : 0) });
      above = { indent, isPreamble: PREAMBLE.test(content) };
    }
    afterBlank = !content;
    from += line.length + 1;
  }
  return lines;
}

/** Cuts a text in any language where its indentation is shallowest, which keeps a short declaration whole. */
export function chunksOf(text: string): Chunk[] {
  const lines = linesOf(text);
  const chunks: Chunk[] = [];
  for (let first = 0; first < lines.length; ) {
    const { from } = lines[first] as Line;
    let best = { next: first + 1, cutCost: Number.POSITIVE_INFINITY };
    for (let next = first + 1; next <= lines.length; next++) {
      const size = (lines[next - 1] as Line).to - from;
      if (size > MAX_CHUNK) break;
      // A short chunk is better than a cut through the declaration that follows it.
      const cutCost = (lines[next]?.cutCost ?? 0) + (size < MIN_CHUNK ? 2 - size / MIN_CHUNK : 0);
      if (cutCost < best.cutCost) best = { next, cutCost };
    }
    const { to } = lines[best.next - 1] as Line;
    if (to - from <= MAX_CHUNK) chunks.push({ from, to });
    first = best.next;
  }
  return chunks;
}
