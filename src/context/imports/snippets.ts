import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { remember } from "./memo.ts";
import type { Names } from "./names.ts";
import type { Candidate } from "./ranking.ts";
import type { Source } from "./source.ts";

const MAX_CHARS = 12_000;
const MAX_FILES = 24;
/** Below this weight a definition is noise, however much room there is. */
const MIN_WEIGHT = 0.0002;
/** What a comment is worth beside its signature. */
const DOC_WORTH = 0.04;
/** The heading and the frame that a snippet may have to pay for. */
const OVERHEAD = 30;
const INDENT = "  ";

/** Signatures and their comments, by worth for each character. */
export function snippetsOf(candidates: Candidate[], names: Names, workspace: Workspace): Snippet[] {
  const offers = candidates
    .filter((it) => it.weight >= MIN_WEIGHT && it.definition.source !== names.current)
    .flatMap((candidate) => {
      const { signature, doc } = candidate.definition.declaration;
      const worth = candidate.weight / (signature.length + OVERHEAD);
      const own = { candidate, worth, isDoc: false };
      return doc ? [own, { candidate, worth: worth * DOC_WORTH, isDoc: true }] : [own];
    })
    .sort((a, b) => b.worth - a.worth);

  const labels = new Map<Source, string>();
  const snippets: Snippet[] = [];
  let size = 0;
  for (const { candidate, isDoc } of offers) {
    if (size > MAX_CHARS) break;
    const { source } = candidate.definition;
    if (!labels.has(source) && (labels.size >= MAX_FILES || !names.admits(source))) continue;
    const label = remember(labels, source, () => workspace.nameOf(source.path));
    const snippet: Snippet = {
      source: "imports",
      label,
      files: [source.path],
      reason: candidate.reason,
      ...(isDoc ? comment : signature)(candidate),
    };
    snippets.push(snippet);
    size += snippet.text.length || (snippet.within?.open.length ?? 0);
  }
  return snippets;
}

type Body = Pick<Snippet, "text" | "order" | "within"> & { needs?: number };

function frameOf({ signature, close }: Declaration): Snippet["within"] {
  return { open: signature, close };
}

/** What holds members is only a frame, so that it shows once whichever of them are packed. */
function signature({ definition: { declaration, parent } }: Candidate): Body {
  const order = declaration.line;
  if (declaration.members) return { text: "", order, within: frameOf(declaration) };
  if (!parent) return { text: declaration.signature, order };
  return { text: INDENT + declaration.signature, order, within: frameOf(parent.declaration) };
}

function comment({ definition: { declaration, parent, source } }: Candidate): Body {
  const { doc, line, members } = declaration;
  const within = parent && !members ? frameOf(parent.declaration) : undefined;
  return {
    text: `${within ? INDENT : ""}${source.language.lineComment} ${doc}`,
    order: line - 0.5,
    needs: line,
    within,
  };
}
