/** A fenced block of a reply, without its fences or their indent. */
export interface FencedBlock {
  code: string;
  /** The language named after the opening fence, if any. */
  tag: string;
}

const FENCE = /^( *)(`{3,}|~{3,})([^`~]*)$/;

interface Fence {
  row: number;
  indent: string;
  marker: string;
  tag: string;
}

/** The reply's blocks as Markdown reads them. Undefined if the last one has no end. */
export function blocksIn(reply: string): FencedBlock[] | undefined {
  const rows = reply.split("\n");
  const blocks: FencedBlock[] = [];
  let open: Fence | undefined;
  for (const fence of fencesIn(rows)) {
    if (!open) open = fence;
    else if (closes(fence, open)) {
      blocks.push(blockBetween(rows, open, fence));
      open = undefined;
    }
  }
  return open ? undefined : blocks;
}

/** From the first fence to the last, if they wrap text that has whole fenced blocks of its own. */
export function wrapperIn(reply: string): FencedBlock | undefined {
  const rows = reply.split("\n");
  const [first, ...inner] = fencesIn(rows);
  const last = inner.pop();
  if (!first || !last || inner.length === 0 || !closes(last, first)) return undefined;
  const block = blockBetween(rows, first, last);
  return blocksIn(block.code) ? block : undefined;
}

function fencesIn(rows: string[]): Fence[] {
  const fences = rows.flatMap((text, row) => {
    const [, indent = "", marker, info = ""] = FENCE.exec(text) ?? [];
    return marker ? { row, indent, marker, tag: info.trim().split(/[\s:]/)[0]?.toLowerCase() ?? "" } : [];
  });
  // Tildes also underline headings, so they count only where the reply starts with them or names a language.
  const usesTildes = fences.some((it) => it.marker.startsWith("~") && (it.row === 0 || it.tag));
  return usesTildes ? fences : fences.filter((it) => it.marker.startsWith("`"));
}

function closes(fence: Fence, open: Fence): boolean {
  return !fence.tag && fence.marker.startsWith(open.marker) && fence.indent.length <= open.indent.length + 3;
}

function blockBetween(rows: string[], { row, indent, tag }: Fence, end: Fence): FencedBlock {
  const inside = rows.slice(row + 1, end.row).map((it) => (it.startsWith(indent) ? it.slice(indent.length) : it));
  return { code: inside.join("\n"), tag };
}
