/** Finds the line for a new import statement, by the groups and the order of those that the file has. */
import { commonPrefixLength, lineStart } from "../../text.ts";
import { bestKey, disorder, insertion, type SortKey } from "./lists.ts";
import type { ImportEdit, ImportingFile, ImportStatement } from "./writer.ts";

type Placed = Pick<ImportStatement, "text" | "module">;

export interface Layout {
  /** Statements of a lower section come first, such as the standard library's before the project's. */
  sectionOf(statement: Placed): number;
  /** What `keys` sort. The module's path, unless this is given. */
  labelOf?(statement: Placed): string;
  keys: SortKey[];
  /** Whether a blank line is usual between sections, where the file doesn't show. */
  separatesSections: boolean;
}

/** The comments and attributes right above a statement, which belong to it. */
const ATTACHED_LINES = /(?:^[ \t]*(?:\/\/|#).*\n)*$(?![\s\S])/m;

/** Inserts `added` among `statements`, or as the file's first import. */
export function addStatement(
  { text, headerEnd }: ImportingFile,
  statements: ImportStatement[],
  added: Placed,
  layout: Layout,
): ImportEdit {
  const [first] = statements;
  if (!first) return firstImport(text, headerEnd, added.text);
  const { sectionOf, labelOf = (it) => it.module } = layout;
  const startOf = (statement: ImportStatement): number => {
    const above = text.slice(lineStart(text, statement.from - 500), statement.from);
    const attached = ATTACHED_LINES.exec(above)?.[0] ?? "";
    const isHeader = statement === first && !attached.includes("#[");
    return statement.from - (isHeader ? 0 : attached.length);
  };
  const section = sectionOf(added);
  const peers = statements.filter((it) => sectionOf(it) === section);
  const groups = groupsOf(text, peers);
  if (peers.length === 0) {
    const blocks = groupsOf(text, statements);
    const mixesSections = blocks.some((block) => new Set(block.map(sectionOf)).size > 1);
    const gap = !mixesSections && (layout.separatesSections || blocks.length > 1) ? "\n\n" : "\n";
    const above = statements.findLast((it) => sectionOf(it) < section);
    return above ? insertion(above.to, gap + added.text) : insertion(startOf(first), added.text + gap);
  }
  const likeness = (it: Placed): number => commonPrefixLength(labelOf(it), labelOf(added));
  const closest = peers.reduce((best, it) => (likeness(it) >= likeness(best) ? it : best));
  const group = groups.find((it) => it.includes(closest)) ?? peers;
  const labels = groups.map((it) => it.map(labelOf));
  const key = bestKey(layout.keys, labels);
  const isSorted = disorder(group.map(labelOf), key) <= group.length / 8;
  const next = isSorted ? group.find((it) => key(labelOf(it)) > key(labelOf(added))) : undefined;
  if (next) return insertion(startOf(next), `${added.text}\n`);
  return insertion((isSorted ? (group.at(-1) ?? closest) : closest).to, `\n${added.text}`);
}

/** Splits statements where a blank line is between them. */
function groupsOf(text: string, statements: ImportStatement[]): ImportStatement[][] {
  const groups: ImportStatement[][] = [];
  for (const statement of statements) {
    const previous = groups.at(-1)?.at(-1);
    if (previous && !text.slice(previous.to, statement.from).includes("\n\n")) groups.at(-1)?.push(statement);
    else groups.push([statement]);
  }
  return groups;
}

/** Inserts a statement at the start of a line, with a blank line on each side. */
export function firstImport(text: string, at: number, statement: string): ImportEdit {
  const gapBelow = text[at] === "\n" ? "\n" : "\n\n";
  return insertion(at, (at > 0 ? "\n" : "") + statement + gapBelow);
}

/** The unindented statements at the top of a file. One that follows other code may be there to run late. */
export function leadingStatements({ text, statements, usedAt }: ImportingFile): ImportStatement[] {
  const unindented = statements.filter((it) => /^\S/.test(it.text) && it.from < usedAt);
  const definition = /^(?:export|function|class|def|async|fn|impl|pub (?:fn|struct|enum))\b(?!.*\bfrom\b)/m;
  const late = unindented.findIndex((it, i) => i > 0 && definition.test(text.slice(unindented[i - 1]?.to, it.from)));
  return late < 0 ? unindented : unindented.slice(0, late);
}
