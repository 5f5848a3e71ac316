import { createScanner, type ParseError, parse } from "jsonc-parser";

/** Parsers and tree walks recurse, so deeper nesting than this is refused before it can overflow the stack. */
export const MAX_DEPTH = 64;

/** JSON with comments and trailing commas. It reads on past syntax errors, and gives undefined if nested too deep. */
export function parseJsonc(text: string, errors: ParseError[] = []): unknown {
  return isTextTooDeep(text) ? undefined : parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
}

export function isTextTooDeep(text: string): boolean {
  const scanner = createScanner(text, true);
  const open: string[] = [];
  while (scanner.getPosition() < text.length && open.length <= MAX_DEPTH) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === "{" || first === "[") open.push(first === "{" ? "}" : "]");
    else if (first === open.at(-1)) open.pop();
  }
  return open.length > MAX_DEPTH;
}

export function isValueTooDeep(value: unknown, depthLeft = MAX_DEPTH): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depthLeft === 0 || Object.values(value).some((inner) => isValueTooDeep(inner, depthLeft - 1));
}
