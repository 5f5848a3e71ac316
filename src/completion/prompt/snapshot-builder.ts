import { type ContextCandidates, type ContextGatherer, choose } from "../../context/gatherer.ts";
import { sectionsOf, sizeOf } from "../../context/pack.ts";
import type { Snippet } from "../../context/snippet.ts";
import type { Model } from "../../providers/provider.ts";
import { lineEnd, lineStart, wholeCharacter } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { AUTO_CLOSED } from "../postprocess/cursor-context.ts";
import type { Job } from "../request.ts";
import { AppendedContext } from "./appended-context.ts";
import { type PromptSnapshot, styleOf } from "./snapshot.ts";
import { lengthOf, linesFrom, type Stretch, type Window, windowOf } from "./window.ts";

/** The current file's share of a prompt. Context gets the rest, and either may use what the other leaves. */
const FILE_SHARE = 0.6;
/** A short prompt gives the lines around the cursor this many characters before any context. */
const LEAST_OF_FILE = 500;
const MAX_CLOSERS = 40;
const LEAST_BELOW = 100;

/** Makes snapshots at one job's cursor. */
export class SnapshotBuilder {
  constructor(
    private readonly workspace: Workspace,
    private readonly gatherer: ContextGatherer,
    private readonly job: Job,
    private readonly model: Model,
  ) {}

  /** A snapshot of about `size` characters. */
  fresh(candidates: ContextCandidates, size: number): PromptSnapshot {
    const { document, offset, invoked } = this.job;
    const { anchor, resume } = this.#split(size);
    const room = Math.max(0, size - (offset - anchor));
    const forFile = Math.max(room * FILE_SHARE, invoked ? 0 : Math.min(room, LEAST_OF_FILE));
    const snippets = choose(candidates, room - lengthOf(windowOf(document, anchor, resume, forFile)));
    const window = windowOf(document, anchor, resume, room - sizeOf(sectionsOf(snippets)));
    return this.#assemble(window, snippets, candidates.isComplete ? size : 0);
  }

  /**
   * The snapshot `last` with its anchor moved to the cursor, if that is near. Most of it is then in the server's cache.
   */
  moved(last: PromptSnapshot, size: number): PromptSnapshot | undefined {
    const { text } = this.job.document;
    const { anchor, resume } = this.#split(size);
    const { header, above, below } = last.window;
    const keepsStart = text.slice(0, above.from) === last.textAbove.slice(0, above.from);
    const hasEnoughAbove = above.from === 0 || anchor - above.from >= (above.to - above.from) / 3;
    const window = {
      header,
      above: { from: above.from, to: anchor },
      below: linesFrom(text, resume, Math.max(LEAST_BELOW, below.to - below.from)),
    };
    const fits = lengthOf(window) + sizeOf(last.parts.sections) <= size;
    return keepsStart && hasEnoughAbove && fits && last.isCurrent()
      ? this.#assemble(window, last.snippets, 0)
      : undefined;
  }

  /** The anchor is the start of the cursor's line, unless that line alone would fill the prompt. */
  #split(size: number): { anchor: number; resume: number } {
    const { document, offset, selected } = this.job;
    const { text } = document;
    const [start, end] = [lineStart(text, offset), lineEnd(text, offset)];
    const anchor = offset - start <= size / 2 ? start : wholeCharacter(text, offset - Math.floor(size / 4));
    return {
      anchor: Math.min(anchor, selected?.range.from ?? anchor),
      resume: end - offset < MAX_CLOSERS && AUTO_CLOSED.test(text.slice(offset, end)) ? end : offset,
    };
  }

  #assemble(window: Window, snippets: Snippet[], size: number): PromptSnapshot {
    const { workspace, model } = this;
    const { document, settings } = this.job;
    const excerpt = ({ from, to }: Stretch): string => workspace.excerpt(document, from, to);
    const above = [...window.header, window.above].map(excerpt).join("");
    const edits = workspace.documents.editsOutside(document);
    const { gatherer } = this;
    const { leavesMachine } = this.job.connection;
    const watch = (quoted: Snippet[]): (() => boolean) => gatherer.validityCheck(quoted, leavesMachine);
    const isContextCurrent = watch(snippets);
    const parts = {
      name: document.path ? workspace.nameOf(document.path) : `untitled${document.language.files[0] ?? ""}`,
      language: document.language,
      sections: sectionsOf(snippets),
      above: above.replace(/^\uFEFF/, ""),
      below: excerpt(window.below),
    };
    const frozenText = (): string => [...parts.sections.map((it) => it.text), parts.above, parts.below].join("\n");
    return {
      document,
      model,
      settings,
      style: styleOf(model, settings),
      textAbove: document.text.slice(0, window.above.to),
      textBelow: document.text.slice(window.below.from),
      window,
      snippets,
      parts,
      appended: new AppendedContext(document.language.lineComment, frozenText, watch),
      size,
      isCurrent: () => edits === workspace.documents.editsOutside(document) && isContextCurrent(),
    };
  }
}
