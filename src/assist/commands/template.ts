export const VARIABLES = [
  "input",
  "request",
  "selection",
  "buffer",
  "line",
  "line_number",
  "before",
  "after",
  "path",
  "filetype",
  "diagnostics",
  "staged_diff",
  "definitions",
  "test_path",
  "example_test",
  "file",
] as const;

export type Variable = (typeof VARIABLES)[number];

export interface Placeholder {
  name: string;
  argument: string | undefined;
  /** The placeholder ends in `?`: when its value is empty, its whole paragraph is left out. */
  isOptional: boolean;
  written: string;
  at: number;
}

/** A placeholder, or `\{{`, which stands for the braces themselves. */
const PLACEHOLDER = /\{\{ *(\w+)(?::([^{}\n]*?))?(\?)? *\}\}|\\\{\{/g;

export function placeholdersIn(template: string): Placeholder[] {
  return [...template.matchAll(PLACEHOLDER)].flatMap(({ 0: written, 1: name, 2: argument, 3: mark, index: at }) =>
    name ? [{ name, argument: argument?.trim(), isOptional: Boolean(mark), written, at }] : [],
  );
}

/** `values` is keyed by each placeholder as written. They are inserted in one pass, so none is expanded again. */
export function render(template: string, values: Map<string, string>): string {
  const textFor = (written: string): string => values.get(written) ?? "{{";
  const isWanted = (paragraph: string): boolean =>
    placeholdersIn(paragraph).every((it) => !it.isOptional || textFor(it.written).trim());
  const filled = (paragraph: string): string => {
    const fence = fenceFor(
      placeholdersIn(paragraph)
        .map((it) => textFor(it.written))
        .join("\n"),
    );
    return paragraph.replace(/^```(?!`)/gm, fence).replace(PLACEHOLDER, textFor);
  };
  return template.split("\n\n").filter(isWanted).map(filled).join("\n\n");
}

/** A code fence that is longer than any inside `text`, so that none of those can close it. */
function fenceFor(text: string): string {
  const longest = (text.match(/^ *`{3,}/gm) ?? []).reduce((most, it) => Math.max(most, it.trim().length), 2);
  return "`".repeat(longest + 1);
}

export function fenced(text: string, language = ""): string {
  return `${fenceFor(text)}${language}\n${text.replace(/\n$/, "")}\n${fenceFor(text)}`;
}
