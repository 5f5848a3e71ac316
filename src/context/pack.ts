import type { Snippet, SourceName } from "./snippet.ts";

/** Text under a heading, as a prompt shows it. */
export interface Section {
  label: string;
  text: string;
}

/** The sources that change least come first, because a change invalidates the server's cache from there on. */
const PROMPT_ORDER: SourceName[] = ["tree", "notes", "style", "imports", "retrieval", "buffers", "edits"];

function headingOf(snippet: Snippet): string {
  return `${snippet.source}\0${snippet.label}`;
}

/** Identifies the declaration, such as a class, that a snippet is shown inside. */
function containerKeyOf(snippet: Snippet | undefined): string | undefined {
  return snippet?.within && `${headingOf(snippet)}\0${snippet.within.open}`;
}

function snippetKeyOf(snippet: Snippet, order: number): string {
  return `${headingOf(snippet)}\0\0${order}`;
}

/** Takes snippets, best first, while their sections' labels and text fit in `budget` characters. */
export function pack(snippets: Snippet[], budget: number): Snippet[] {
  const included = new Set<string | undefined>([undefined]);
  let left = budget;
  return snippets.filter((snippet) => {
    if (snippet.needs !== undefined && !included.has(snippetKeyOf(snippet, snippet.needs))) return false;
    const { open = "", close = "" } = snippet.within ?? {};
    const heading = included.has(headingOf(snippet)) ? 0 : snippet.label.length + 1;
    const container = included.has(containerKeyOf(snippet)) ? 0 : open.length + close.length + 2;
    const cost = heading + container + snippet.text.length + 1;
    if (cost > left) return false;
    left -= cost;
    included.add(headingOf(snippet)).add(containerKeyOf(snippet)).add(snippetKeyOf(snippet, snippet.order));
    return true;
  });
}

export function sectionsOf(snippets: Snippet[]): Section[] {
  const sorted = snippets.toSorted(
    (a, b) =>
      PROMPT_ORDER.indexOf(a.source) - PROMPT_ORDER.indexOf(b.source) ||
      Number(a.label > b.label) - Number(a.label < b.label) ||
      a.order - b.order,
  );
  const sections = new Map<string, Section>();
  sorted.forEach((snippet, i) => {
    const section = sections.get(headingOf(snippet)) ?? { label: snippet.label, text: "" };
    const open = containerKeyOf(snippet) !== containerKeyOf(sorted[i - 1]) && snippet.within?.open;
    const close = containerKeyOf(snippet) !== containerKeyOf(sorted[i + 1]) && snippet.within?.close;
    for (const part of [open, snippet.text, close]) if (part) section.text += `${part}\n`;
    sections.set(headingOf(snippet), section);
  });
  return [...sections.values()];
}

export function sizeOf(sections: Section[]): number {
  return sections.reduce((size, { label, text }) => size + label.length + 1 + text.length, 0);
}
