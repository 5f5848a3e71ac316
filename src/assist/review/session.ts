import { join } from "node:path";
import type { ModelReference } from "../../config/schema.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, uriOf } from "../../workspace/document.ts";
import { changedLines } from "../../workspace/git/compare.ts";
import { Repository } from "../../workspace/git/repository.ts";
import { ChatClient } from "../chat-client.ts";
import type { Library } from "../commands/library.ts";
import { run, type Task } from "../commands/runner.ts";
import { wholeOf } from "../commands/target.ts";
import { checkSendable, masked, whyWithheld } from "../file-access.ts";
import type { Progress, Services } from "../services.ts";
import { type ChangedFile, changedFiles, pathsOf, scopeOf } from "./changes.ts";
import { type Hunk, maskedDiff, summaryOf } from "./hunks.ts";
import { editForNotes } from "./notes.ts";
import { marksForHunk, type ProblemMark } from "./problem-lines.ts";
import { inReadingOrder } from "./reading-order.ts";
import { stage } from "./stage.ts";

/** A hunk as editors and `review --json` get it. `id` is its position in reading order, from 1. */
export interface HunkInfo {
  id: number;
  file: string;
  old_file: string;
  uri: string;
  status: string;
  summary: string;
  /** The first line that it changes, in the new text and in the old. */
  line: number;
  old_line: number;
  diff: string;
}

export interface ReviewNote {
  id: number;
  text: string;
}

const MIN_CHARS_PER_HUNK = 100;

/** A diff, cut into hunks to be read one by one. It edits nothing. */
export class ReviewSession {
  private constructor(
    private readonly services: Services,
    private readonly library: Library,
    private readonly repository: Repository,
    private readonly hunks: Hunk[],
    private readonly isOfWorkTree: boolean,
    private readonly modelReference: ModelReference,
  ) {}

  /** `words` are a ref and paths, as the user typed them in `cwd`. */
  static async start(
    services: Services,
    library: Library,
    words: string[],
    cwd: string,
    modelReference: ModelReference = {},
  ): Promise<ReviewSession> {
    const { workspace } = services;
    const repository = Repository.around(cwd, workspace.configuration);
    if (!repository) throw new UserError(`${cwd} is not in a git repository, so there is no diff to review.`);
    // Looking up a ref hides its errors, so a missing git or a repository that git refuses is reported first.
    await repository.run(["rev-parse", "--git-dir"]);
    const scope = await scopeOf(repository, words, cwd);
    const hunks = await inReadingOrder(workspace, await changedFiles(repository, scope));
    return new ReviewSession(services, library, repository, hunks, !scope.ref?.includes(".."), modelReference);
  }

  get hunkInfos(): HunkInfo[] {
    return this.hunks.map((hunk, i) => {
      const { name, oldName, path, status } = hunk.file;
      const [[line], [old_line]] = [changedLines(hunk, "new"), changedLines(hunk, "old")];
      return {
        id: i + 1,
        file: name,
        old_file: oldName,
        uri: uriOf(path),
        status,
        summary: summaryOf(hunk),
        line,
        old_line,
        diff: hunk.lines.join("\n"),
      };
    });
  }

  /** Both versions of a hunk's file. */
  sides(id: number): { before: string; after: string; isOnDisk: boolean } {
    const { before = "", after = "", isOnDisk } = this.#hunk(id).file;
    return { before, after, isOnDisk };
  }

  /** Throws if there is no model to ask. */
  async checkModel(signal: AbortSignal): Promise<void> {
    await ChatClient.at(
      this.services,
      this.#topFile,
      [this.modelReference, this.library.find("hunk", this.#topFile)],
      signal,
    );
  }

  async explain(id: number, question: string, progress: Progress): Promise<string> {
    const hunk = this.#hunk(id);
    const { path } = hunk.file;
    if (hunk.lines.length === 0) return "";
    this.#checkSendable(hunk.file);
    const files = pathsOf(this.repository, hunk.file);
    const target = wholeOf(new Document(uriOf(path), "", ""));
    const given = { input: this.#masked(question), selection: maskedDiff(this.services.workspace, hunk) };
    const task = {
      command: this.library.find("hunk", path),
      target,
      given,
      modelReference: this.modelReference,
      context: async () => ({ text: "", files }),
    };
    const { text, problem } = await run(this.services, task, progress);
    return text || (problem ?? "");
  }

  /** Each problem of a hunk's explanation, at the line that it is about. */
  marks(id: number, problems: string[]): ProblemMark[] {
    return marksForHunk(problems, this.#hunk(id));
  }

  async stage(id: number): Promise<void> {
    if (!this.isOfWorkTree) throw new UserError("This review compares two commits, so there is nothing to stage.");
    await stage(this.repository, this.#hunk(id));
  }

  /** Proposes a commit message for the hunks with these ids, or for all. Each gets an equal share of the prompt. */
  async commitMessage(ids: number[], progress: Progress): Promise<string> {
    const { workspace } = this.services;
    const command = this.library.find("commit", this.#topFile);
    const given: Task["given"] = {};
    const context: Task["context"] = async (client) => {
      const chosen = ids.length > 0 ? ids.map((id) => this.#hunk(id)) : this.hunks;
      const room = Math.min(client.room() * 0.8, 2 * client.roomForExtras);
      const files = [...new Set(chosen.map((it) => it.file))].filter(
        (it) => !it.exclusion && !pathsOf(this.repository, it).some((path) => whyWithheld(workspace, path, client)),
      );
      const hunks = chosen.filter((it) => files.includes(it.file)).slice(0, room / MIN_CHARS_PER_HUNK);
      given.staged_diff = hunks.map((it) => maskedDiff(workspace, it).slice(0, room / hunks.length)).join("\n");
      return { text: "", files: hunks.flatMap((it) => pathsOf(this.repository, it.file)) };
    };
    const target = wholeOf(new Document(uriOf(this.#topFile), "", ""));
    const { text, problem } = await run(
      this.services,
      { command, target, given, modelReference: this.modelReference, context },
      progress,
    );
    if (problem) throw new Error(problem);
    return text;
  }

  /** One `edit` for each file that has notes. */
  tasksFor(notes: ReviewNote[]): Task[] {
    const noted = notes
      .map((it) => ({ hunk: this.#hunk(it.id), text: this.#masked(it.text) }))
      .filter(({ hunk }) => hunk.file.after && hunk.lines.length > 0);
    if (noted.length === 0) throw new UserError("No note is on lines that are still there to edit.");
    return [...new Set(noted.map((it) => it.hunk.file))].map((file) => {
      this.#checkSendable(file);
      const own = noted.filter((it) => it.hunk.file === file);
      const command = this.library.find("edit", file.path);
      return { command, ...editForNotes(this.services.workspace, file, own), modelReference: this.modelReference };
    });
  }

  /** A question or a note may have a secret pasted into it. */
  #masked(typed: string): string {
    return masked(this.services.workspace, this.#topFile, typed);
  }

  #checkSendable(file: ChangedFile): void {
    for (const path of pathsOf(this.repository, file)) checkSendable(this.services.workspace, path);
    if (file.exclusion) throw new UserError(`${file.name} is ignored on one side of this diff: ${file.exclusion}.`);
  }

  /** Settings and commands are looked up by file, so this names one at the top of the repository. */
  get #topFile(): string {
    return join(this.repository.top, "untitled");
  }

  #hunk(id: number): Hunk {
    const hunk = this.hunks[id - 1];
    if (!hunk) throw new UserError(`There is no hunk ${id}: they go from 1 to ${this.hunks.length}.`);
    return hunk;
  }
}

/** The problems that an explanation reports on lines that start with "Problem:". */
export function problemsIn(explanation: string): string[] {
  const flagged = [...explanation.matchAll(/^[\s*_#-]*Problem:[\s*_]*(.+)/gim)].map(([, text = ""]) => text.trim());
  return flagged.filter((it) => !/^(?:none|no (?:bugs?|problems?)|n\/a)\b/i.test(it));
}
