import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { getOrCreate } from "./caches.ts";
import type { Candidate } from "./ranking.ts";
import type { Source } from "./source.ts";

const MAX_CHARS = 12_000;
/** Each costs a check by the privacy filter whenever it is sent. */
const MAX_FILES = 32;
/** What a comment is worth beside its signature. */
const DOC_WORTH = 0.04;
/** The heading and the frame that a snippet may have to pay for. */
const OVERHEAD = 70;
const INDENT = "  ";

/** Signatures and their comments, by worth for each character. */
export function snippetsOf(candidates: Candidate[], workspace: Workspace): Snippet[] {
  const offers: { candidate: Candidate; worth: number; isDoc: boolean }[] = [];
  for (const candidate of candidates) {
    const { signature, doc } = candidate.definition.declaration;
    const worth = candidate.weight / (signature.length + OVERHEAD);
    offers.push({ candidate, worth, isDoc: false });
    if (doc) offers.push({ candidate, worth: worth * DOC_WORTH, isDoc: true });
  }
  offers.sort((a, b) => b.worth - a.worth);

  const labels = new Map<Source, string>();
  const snippets: Snippet[] = [];
  let size = 0;
  for (const { candidate, isDoc } of offers) {
    if (size > MAX_CHARS) break;
    const { source } = candidate.definition;
    if (!labels.has(source) && labels.size >= MAX_FILES) continue;
    const label = getOrCreate(labels, source, () => workspace.nameOf(source.path));
    const { text, order, within, needs } = (isDoc ? comment : signature)(candidate);
    snippets.push({
      source: "imports",
      label,
      text,
      order,
      within,
      needs,
      files: [source.path],
      reason: candidate.reason,
    });
    size += text.length || (within?.open.length ?? 0);
  }
  return snippets;
}

type Body = Pick<Snippet, "text" | "order" | "within" | "needs">;

function containerOf({ signature, close }: Declaration): Snippet["within"] {
  return { open: signature, close };
}

/** What holds members is only a frame, so that it shows once whichever of them are packed. */
function signature({ definition: { declaration, parent } }: Candidate): Body {
  const order = declaration.line;
  if (declaration.members) return { text: "", order, within: containerOf(declaration) };
  if (!parent) return { text: declaration.signature, order };
  return { text: INDENT + declaration.signature, order, within: containerOf(parent.declaration) };
}

function comment({ definition: { declaration, parent, source } }: Candidate): Body {
  const { doc, line, members } = declaration;
  const within = parent && !members ? containerOf(parent.declaration) : undefined;
  return {
    text: `${within ? INDENT : ""}${source.language.lineComment} ${doc}`,
    order: line - 0.5,
    needs: line,
    within,
  };
}
