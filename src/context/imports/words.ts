export const LETTER = String.raw`A-Za-z_\u00c0-\u1fff\u3040-\ud7ff`;
const NAME = new RegExp(`[${LETTER}][${LETTER}\\d]*`, "g");

export function namesIn(code: string): string[] {
  return code.match(NAME) ?? [];
}

/** `parseHTTPHeaders` gives `parse`, `http` and `header`. */
export function wordsOf(name: string): string[] {
  const words = name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
  return words.map((word) => word.toLowerCase().replace(/(?<=...)(?:s|ed|ing|e|es)$/, ""));
}
