import { LRUCache } from "lru-cache";
import type { ModelReference } from "../../config/schema.ts";
import { UserError } from "../../util/user-error.ts";
import { describeTiming } from "../chat-client.ts";
import { checkSendable, rootAt } from "../file-access.ts";
import { type Entry, entrySchema, type NewEntry, type Part } from "../history/entry.ts";
import { History } from "../history/history.ts";
import { changeOf, entryOf, locate, textOf } from "../history/parts.ts";
import { type Change, diffOfChanges, inserting } from "../patch/change.ts";
import { marksForCode, type ProblemMark } from "../review/problem-lines.ts";
import type { Progress, Services } from "../services.ts";
import { currentDocument, type EditorEdit, editsFor } from "./editor-edit.ts";
import type { Library } from "./library.ts";
import { type Outcome, run, type Task } from "./runner.ts";
import type { Target } from "./target.ts";
import { fenced } from "./template.ts";

export type { EditorEdit };

/** A result as an editor shows it. `id` names it to this server; `entry` in history. */
export interface Result {
  id: number;
  entry?: number;
  command: string;
  action: Entry["kind"];
  text: string;
  /** Set when it would change something. */
  diff?: string;
  /** The documents that it would change. */
  uris: string[];
  problem?: string;
  /** Set if the only problem is how much the reply deletes: the diff that the user may still apply. */
  deletion?: string;
  /** For `review`: the line that each problem is about. */
  marks?: ProblemMark[];
  provider: string;
  model: string;
  timing?: string;
}

interface HeldResult {
  entry: Entry;
  /** One for each part, where it is known. */
  targets: (Target | undefined)[];
  changes: Change[];
  /** How each part was asked for, if in this process. */
  tasks?: Task[];
  /** What it changes if the user allows the deletion that it was refused for. */
  deletions?: Change[];
}

const MAX_HELD = 30;

/** The results that an editor may still apply or refine. No buffer or file is changed here. */
export class Results {
  readonly #held = new LRUCache<number, HeldResult>({ max: MAX_HELD });
  #lastId = 0;

  constructor(
    private readonly services: Services,
    private readonly library: Library,
  ) {}

  historyAt(path: string | undefined): History {
    return new History(this.services.workspace, rootAt(this.services.workspace, path));
  }

  /** Several tasks make one result, which applies whole or not at all. */
  async run(tasks: Task[], progress: Progress): Promise<Result> {
    const done: [Task, Outcome][] = [];
    for (const task of tasks) done.push([task, await run(this.services, task, progress)]);
    const fields = entryOf(this.services.workspace, done);
    const entry = await this.historyAt(tasks[0]?.target.document.path).add(fields);
    const changes = fields.problem ? [] : done.flatMap(([, it]) => it.change ?? []);
    const allowed = done.flatMap(([, it]) => it.change ?? it.deletion ?? []);
    const deletions = fields.problem && allowed.length === done.length ? allowed : undefined;
    const targets = tasks.map((it) => it.target);
    const timing = done[0]?.[1].timing;
    return {
      ...this.hold(entry ?? fields, targets, changes, { tasks, deletions }),
      timing: timing && describeTiming(timing),
    };
  }

  hold(
    fields: NewEntry | Entry,
    targets: HeldResult["targets"],
    changes: Change[],
    { tasks, deletions }: Pick<HeldResult, "tasks" | "deletions"> = {},
  ): Result {
    const entry = entrySchema.parse({ version: 1, ...fields });
    const { command, kind: action, provider, model } = entry;
    const diff = diffOfChanges(this.services.workspace, changes);
    const problem = entry.problem ?? (changes.length > 0 && !diff ? "The reply changes nothing." : undefined);
    this.#held.set(++this.#lastId, { entry: { ...entry, problem }, targets, changes, tasks, deletions });
    const uris = (deletions ?? changes).map((it) => it.document.uri);
    return {
      id: this.#lastId,
      entry: entry.id || undefined,
      command,
      action,
      text: textOf(entry),
      diff: diff || undefined,
      uris,
      problem,
      marks: problem ? undefined : marksOf(entry, targets[0]),
      deletion: deletions && diffOfChanges(this.services.workspace, deletions),
      provider,
      model,
    };
  }

  /** Brings an entry back: for the text that it was made for, or else for the selection. An insert goes to the cursor. */
  recall(entry: Entry, here: Target | undefined): Result {
    const { workspace } = this.services;
    const targets = entry.parts.map((part) => this.#targetOf(entry, part, here));
    const isChange = !["display", "chat", "undo"].includes(entry.kind);
    try {
      const changes = entry.parts.flatMap((part, i) => {
        const target = entry.kind === "replace" ? targets[i] : (here ?? targets[i]);
        if (isChange && !target)
          throw new UserError("The code that this was made for is gone, or there twice. Select where it should go.");
        return isChange && target ? changeOf(workspace, entry.kind, part, target) : [];
      });
      return this.hold(entry, isChange ? targets : targets.map((it) => it ?? here), changes);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return this.hold({ ...entry, problem: entry.problem ?? error.message }, targets, []);
    }
  }

  /** Asks again, with the last reply and a further instruction. */
  refine(id: number, input: string, modelReference: ModelReference | undefined, progress: Progress): Promise<Result> {
    const { entry, targets, tasks } = this.#get(id);
    if (!input.trim()) throw new UserError("Say what should be different.");
    for (const file of entry.files) checkSendable(this.services.workspace, file);
    const again = entry.parts.map((part, i): Task => {
      const target = targets[i];
      if (!target)
        throw new UserError("The code that this was made for is gone. Select some, and run the command again.");
      const name = { chat: "explain", fix: "edit" }[entry.command] ?? entry.command;
      const task = tasks?.[i] ?? {
        command: this.library.find(name, target.document.path),
        target,
        given: { input: entry.input || input },
      };
      const reply = entry.kind === "display" || !part.isUsable || task.command.json ? part.text : fenced(part.text);
      return {
        ...task,
        modelReference: modelReference ?? task.modelReference,
        followUps: [...part.followUps, { reply, input }],
      };
    });
    return this.run(again, progress);
  }

  /**
   * The edits that apply a result to the documents as they are now: one for each change, or with `byHunk` one for each
   * run of changed lines. A result that only displays goes in at its cursor.
   */
  edits(id: number, allowDeletion = false, byHunk = false): EditorEdit[] {
    const { entry, targets, deletions, changes: accepted } = this.#get(id);
    const allowed = allowDeletion ? deletions : undefined;
    const changes = allowed ?? accepted;
    if (entry.problem && !allowed) throw new UserError(`${entry.problem} Nothing was changed.`);
    const [target] = targets;
    return (changes.length === 0 && target ? [inserting(target, textOf(entry))] : changes).flatMap((it) =>
      editsFor(this.services.workspace, it, byHunk),
    );
  }

  #targetOf({ kind }: Entry, part: Part, here: Target | undefined): Target | undefined {
    const document = currentDocument(this.services.workspace, part.uri);
    const found = document && locate(this.services.workspace, part, document);
    return kind === "replace" && here?.isSelected && !found ? here : found;
  }

  #get(id: number): HeldResult {
    const held = this.#held.get(id);
    if (!held) throw new UserError("That result is no longer in memory. Open it from the history.");
    return held;
  }
}

function marksOf(entry: Entry, target: Target | undefined): ProblemMark[] | undefined {
  if (entry.command !== "review" || !target) return undefined;
  const { document, from, to } = target;
  return marksForCode(textOf(entry), document.text.slice(from, to), document.positionAt(from).line + 1);
}
