import { type Document, MAX_DOCUMENT_CHARS } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Suggestion, viewAfter } from "../suggestion.ts";
import { type SortedChanges, sortChanges } from "./changes/intent.ts";
import { ChangeTracker } from "./changes/tracker.ts";
import { Dismissals } from "./dismissals.ts";
import { isHarmless, takesBack } from "./manners.ts";
import type { NextEdit, NextEditContext, NextEditRequest, NextEditSource, RecentChange } from "./types.ts";

/** Even a user who asks is not shown a guess that is less likely than this. */
const MIN_INVOKED_CONFIDENCE = 0.03;
/** The checks cost a copy of the text, so only a source's best few edits are tried. */
const MAX_TRIED = 20;

/** Predicts the next edit by asking each source in turn. */
export class NextEditService {
  readonly dismissals = new Dismissals();
  readonly #trackers = new WeakMap<Document, ChangeTracker>();
  readonly #changes = new WeakMap<Document, { revision: number; sorted: SortedChanges }>();
  #time = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly sources: NextEditSource[],
  ) {}

  async predict(request: NextEditRequest, signal: AbortSignal): Promise<NextEdit | undefined> {
    const { document, invoked } = request;
    const { settings, problems } = this.workspace.settingsAt(document.path);
    if (!settings.next_edit.enabled || problems.some((it) => it.blocks) || !this.#mayRead(document)) return undefined;
    const changesElsewhere = this.#changesBeside(document);
    const { changes, callsForQuiet } = this.#changesOf(document);
    if (callsForQuiet && !invoked) return undefined;

    const { revision } = document;
    const context: NextEditContext = { ...request, changes, changesElsewhere, settings, signal };
    let best: NextEdit | undefined;
    for (const source of this.sources) {
      const edits = await source.propose(context);
      if (signal.aborted || document.revision !== revision) return undefined;
      const least = invoked ? MIN_INVOKED_CONFIDENCE : settings.next_edit.confidence;
      const edit = edits.slice(0, MAX_TRIED).find((it) => it.confidence >= least && this.#isWelcome(it, request));
      if (edit && edit.confidence > (best?.confidence ?? -1)) best = edit;
      if (best && best.confidence >= settings.next_edit.confidence) break;
    }
    return best && this.#offer(best);
  }

  #offer(edit: NextEdit): NextEdit {
    const tracker = this.#trackers.get(edit.document);
    if (tracker) tracker.proposedText = viewAfter(edit.document.text, edit).text;
    return { ...edit, rest: edit.rest?.filter((it) => !this.#wasRefused(edit.document, it)) };
  }

  #isWelcome(edit: NextEdit, { document, invoked }: NextEditRequest): boolean {
    if (!invoked && (edit.document !== document || this.dismissals.silences(edit.cause))) return false;
    if (edit.document !== document && !this.#mayRead(edit.document)) return false;
    return !this.#wasRefused(edit.document, edit) && isHarmless(this.workspace, edit);
  }

  /** Whether the user has dismissed this edit, undone it, or made the opposite one. */
  #wasRefused(document: Document, edit: Suggestion): boolean {
    const { changes, undos } = this.#changesOf(document);
    return this.dismissals.has(document, edit) || takesBack(document.text, edit, [...changes, ...undos]);
  }

  #mayRead(document: Document): boolean {
    return document.text.length <= MAX_DOCUMENT_CHARS && !this.workspace.exclusion(document.name);
  }

  #changesBeside(document: Document): RecentChange[] {
    const { workspace } = this;
    const edited = workspace.documents.all().filter((it) => it !== document && it.revision > 0);
    return edited
      .filter(({ path }) => path && workspace.sharesRoot(path, document.path) && workspace.allows(path))
      .filter((it) => it.text.length <= MAX_DOCUMENT_CHARS)
      .flatMap((it) => this.#changesOf(it).changes)
      .sort((a, b) => b.time - a.time);
  }

  #changesOf(document: Document): SortedChanges {
    const known = this.#changes.get(document);
    if (known?.revision === document.revision) return known.sorted;
    const tracker =
      this.#trackers.get(document) ??
      new ChangeTracker({
        nextTime: () => ++this.#time,
        hasSecret: (text, { from, to }) => this.workspace.excerpt(document, from, to, text) !== text.slice(from, to),
      });
    this.#trackers.set(document, tracker);
    const sorted = sortChanges(tracker.update(this.workspace.edits.journal.take(document), document.text));
    this.#changes.set(document, { revision: document.revision, sorted });
    return sorted;
  }
}
