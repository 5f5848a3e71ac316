import { getLocation } from "jsonc-parser";
import { isTextTooDeep } from "../../util/jsonc.ts";
import { lineStart } from "../../workspace/text.ts";

/** The keys and list positions that lead to the cursor. The last may be a key that is still being typed. */
export type PathToCursor = (string | number)[];

export function jsonPathAt(text: string, offset: number): PathToCursor {
  return isTextTooDeep(text.slice(0, offset)) ? [] : getLocation(text, offset).path;
}

const YAML_LINE = /^( *(?:- +|-$)*)(?:["']?([^\s#"':][^"':]*)["']? *(:(?= |$))?)?/;

/** Finds the path by indentation alone, so half-typed text works. Every list position is given as 0. */
export function yamlPathAt(text: string, offset: number): PathToCursor {
  const path: PathToCursor = [];
  let limit = Number.POSITIVE_INFINITY;
  for (let end = offset; end >= 0 && limit >= 0; end = lineStart(text, end) - 1) {
    const [, lead = "", key, colon] = YAML_LINE.exec(text.slice(lineStart(text, end), end)) ?? [];
    if (end === offset) {
      path.push(key ?? "");
      limit = lead.length - 1;
    } else if (key && colon && lead.length <= limit) {
      path.unshift(key);
      limit = lead.length - 1;
    }
    for (let column = Math.min(lead.length - 1, limit); column >= 0; column--) {
      // A list may stand at the indent of its key, where an earlier item is no parent of this one.
      if (lead[column] !== "-" || (column === limit && path[0] === 0)) continue;
      path.unshift(0);
      limit = column;
    }
  }
  return path;
}
