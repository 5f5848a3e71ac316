import type { LineSource } from "./line-sources.ts";

/** The lines below one that names a file, which are taken to quote that file. */
export interface OutputBlock extends LineSource {
  indent: number;
}

/** The block that `line` is in, given the block of the line above and the source that the line itself names. */
export function blockAt(
  line: string,
  source: LineSource | undefined,
  above: OutputBlock | undefined,
): OutputBlock | undefined {
  const indent = line.search(/\S|$/);
  if (above && continues(above, line, indent, source)) return above;
  return source && { ...source, indent };
}

function continues(block: OutputBlock, line: string, indent: number, source: LineSource | undefined): boolean {
  if (!block.excluded && source?.excluded) return false;
  // A numbered line is quoted text, even if a file is named in it.
  const isNumbered = source?.kind !== "match" && /^[\s>]*\d+(?:\s*[|│]|[:-]|\s)/.test(line);
  switch (block.kind) {
    case "banner":
      return source?.kind !== "banner";
    case "heading":
      return line.trim() !== "" && (isNumbered || !source);
    case "location":
      // Python's traceback ends with the error, to the left of its frames. Rust's line numbers are there too.
      return isNumbered || !(source || (indent < block.indent && /^\s*\p{L}/u.test(line)));
    default:
      return !source && indent > block.indent;
  }
}
