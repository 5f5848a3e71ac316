import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { getOrCreate } from "./caches.ts";
import type { Candidate } from "./ranking.ts";
import type { Source } from "./source.ts";

const MAX_CHARS = 12_000;
/** Each quoted file costs a check by the privacy filter whenever the prompt is sent. */
const MAX_FILES = 32;
/** A doc comment's worth, as a share of its signature's. */
const DOC_WORTH = 0.04;
/** Roughly, the characters of the file heading and the enclosing declaration that a snippet may add. */
const OVERHEAD = 70;
/** The weight of a type's main member, as a share of the type's. */
const MAIN_MEMBER_WORTH = 0.7;
const INDENT = "  ";

/** Signatures and their doc comments, with the most weight per character first. */
export function snippetsOf(candidates: Candidate[], workspace: Workspace): Snippet[] {
  const offers: { candidate: Candidate; worth: number; isDoc: boolean }[] = [];
  for (const candidate of withMainMembers(candidates)) {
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

/** An empty `class Cart {}` says little, so a type's constructor, or else its first public member, ranks beside it. */
function withMainMembers(candidates: Candidate[]): Candidate[] {
  const byDefinition = new Map(candidates.map((it) => [it.definition, it]));
  for (const { definition, weight } of candidates) {
    // Languages with `implied` imports are those that put nearly all code in types.
    if (!definition.declaration.members || !definition.source.language.modules.implied) continue;
    const members = definition.members.filter((it) => !it.declaration.hidden);
    const main = members.find((it) => it.declaration.kind === "constructor" || it.name === "new") ?? members[0];
    const share = weight * MAIN_MEMBER_WORTH;
    if (main && (byDefinition.get(main)?.weight ?? 0) < share)
      byDefinition.set(main, { definition: main, weight: share, reason: `a member of ${definition.name}` });
  }
  return [...byDefinition.values()];
}

type Body = Pick<Snippet, "text" | "order" | "within" | "needs">;

function containerOf({ signature, close }: Declaration): Snippet["within"] {
  return { open: signature, close };
}

/** A type's snippet is only a `within`, so that its head shows once whichever of its members are packed. */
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
