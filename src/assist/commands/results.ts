import { LRUCache } from "lru-cache";
import type { ModelReference } from "../../config/schema.ts";
import { readText, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, pathOf, type Range } from "../../workspace/document.ts";
import { describeTiming } from "../chat-client.ts";
import { checkSendable, rootAt } from "../file-access.ts";
import { type Entry, entrySchema, type Fresh, type Part } from "../history/entry.ts";
import { History } from "../history/history.ts";
import { changeOf, entryOf, locate, textOf } from "../history/parts.ts";
import { type Change, diffOfChanges, inserting, nameOf } from "../patch/change.ts";
import { followSpan, spliceBetween } from "../patch/spans.ts";
import type { Progress, Services } from "../services.ts";
import type { Library } from "./library.ts";
import { type Outcome, run, type Task } from "./runner.ts";
import { copyOf, type Target } from "./target.ts";
import { fenced } from "./template.ts";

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
  provider: string;
  model: string;
  timing?: string;
}

export interface Edit {
  uri: string;
  range: Range;
  newText: string;
  isNew: boolean;
}

interface Held {
  entry: Entry;
  /** One for each part, where it is known. */
  targets: (Target | undefined)[];
  changes: Change[];
  /** How each part was asked for, if in this process. */
  tasks?: Task[];
}

const MAX_HELD = 30;

/** The results that an editor may still apply or refine. No buffer or file is changed here. */
export class Results {
  readonly #held = new LRUCache<number, Held>({ max: MAX_HELD });
  #lastId = 0;

  constructor(
    private readonly core: Services,
    private readonly library: Library,
  ) {}

  historyAt(path: string | undefined): History {
    return new History(this.core.workspace, rootAt(this.core.workspace, path));
  }

  /** Several tasks make one result, which applies whole or not at all. */
  async run(tasks: Task[], watch: Progress): Promise<Result> {
    const done: [Task, Outcome][] = [];
    for (const task of tasks) done.push([task, await run(this.core, task, watch)]);
    const fresh = entryOf(this.core.workspace, done);
    const entry = await this.historyAt(tasks[0]?.target.document.path).add(fresh);
    const changes = fresh.problem ? [] : done.flatMap(([, it]) => it.change ?? []);
    const timing = done[0]?.[1].timing;
    return {
      ...this.hold(
        entry ?? fresh,
        tasks.map((it) => it.target),
        changes,
        tasks,
      ),
      timing: timing && describeTiming(timing),
    };
  }

  hold(fresh: Fresh | Entry, targets: Held["targets"], changes: Change[], tasks?: Task[]): Result {
    const entry = entrySchema.parse({ version: 1, ...fresh });
    const { command, kind: action, provider, model } = entry;
    const diff = diffOfChanges(this.core.workspace, changes);
    const problem = entry.problem ?? (changes.length > 0 && !diff ? "The reply changes nothing." : undefined);
    this.#held.set(++this.#lastId, { entry: { ...entry, problem }, targets, changes, tasks });
    const uris = changes.map((it) => it.document.uri);
    return {
      id: this.#lastId,
      entry: entry.id || undefined,
      command,
      action,
      text: textOf(entry),
      diff: diff || undefined,
      uris,
      problem,
      provider,
      model,
    };
  }

  /** Brings an entry back: for the text that it was made for, or else for the selection. An insert goes to the cursor. */
  recall(entry: Entry, here: Target | undefined): Result {
    const { workspace } = this.core;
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
  refine(id: number, input: string, modelReference: ModelReference | undefined, watch: Progress): Promise<Result> {
    const { entry, targets, tasks } = this.#get(id);
    if (!input.trim()) throw new UserError("Say what should be different.");
    for (const file of entry.files) checkSendable(this.core.workspace, file);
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
    return this.run(again, watch);
  }

  /** The edits that apply a result to the documents as they are now. One that only displays goes in at its cursor. */
  edits(id: number): Edit[] {
    const { entry, targets, changes } = this.#get(id);
    if (entry.problem) throw new UserError(`${entry.problem} Nothing was changed.`);
    const [target] = targets;
    return (changes.length === 0 && target ? [inserting(target, textOf(entry))] : changes).map((change) => {
      const { document, isNew = false } = change;
      const name = nameOf(this.core.workspace, document);
      const now = this.#current(document.uri) ?? (isNew ? document : undefined);
      if (isNew && (now?.text.trim() || statOf(document.name)))
        throw new UserError(`${name} exists now, so nothing was changed.`);
      const span = now && followSpan(document.text, now.text, change);
      if (!now || !span)
        throw new UserError(`That part of ${name} has changed meanwhile, so nothing was applied. The result is kept.`);
      const least = spliceBetween(now.text.slice(span.from, span.to), change.text);
      const [start, end] = [now.positionAt(span.from + least.from), now.positionAt(span.from + least.to)];
      return { uri: document.uri, range: { start, end }, newText: least.text, isNew };
    });
  }

  #targetOf({ kind }: Entry, part: Part, here: Target | undefined): Target | undefined {
    const document = this.#current(part.uri);
    const found = document && locate(this.core.workspace, part, document);
    return kind === "replace" && here?.isSelected && !found ? here : found;
  }

  /** A copy of the open buffer, or else of the file. */
  #current(uri: string): Document | undefined {
    const { documents } = this.core.workspace;
    const path = pathOf(uri);
    const open = documents.get(uri) ?? documents.at(path ?? "");
    const text = open?.text ?? (path && readText(path));
    return open ? copyOf(open, open.text) : text === undefined ? undefined : new Document(uri, "", text);
  }

  #get(id: number): Held {
    const held = this.#held.get(id);
    if (!held) throw new UserError("That result is no longer at hand. Open it from the history.");
    return held;
  }
}
