import * as z from "zod";
import type { Result } from "../assist/commands/results.ts";
import { rootAt } from "../assist/file-access.ts";
import { problemsIn, ReviewSession, type Stop } from "../assist/review/walk.ts";
import { messageOf } from "../util/log.ts";
import { UserError } from "../util/user-error.ts";
import type { Assist } from "./assist.ts";
import { type Call, watchOf } from "./call.ts";
import { parse } from "./params.ts";

const list = <T extends z.ZodType>(item: T) => z.array(item).catch([]);
const startParams = z.object({ words: list(z.string()), cwd: z.string().optional() });
const hunkParams = z.object({ id: z.int(), question: z.string().default("") });
const endParams = z.object({ ids: list(z.int()), notes: list(z.object({ id: z.int(), text: z.string() })) });

/** The requests of a walk through a diff. Each method is `bonk/review/` and its name. */
export class Review {
  #current: ReviewSession | undefined;

  constructor(private readonly assist: Assist) {}

  async start({ params }: Call): Promise<{ hunks: Stop[] }> {
    const { core, library } = this.assist;
    const { words, cwd = rootAt(core.workspace, undefined) } = parse(startParams, params);
    this.#current = await ReviewSession.start(core, library, words, cwd);
    return { hunks: this.#current.stops };
  }

  sides({ params }: Call): ReturnType<ReviewSession["sides"]> {
    return this.#walk.sides(parse(hunkParams, params).id);
  }

  /** The walk goes on without a model, so a failure is only something to show. */
  async explain(call: Call): Promise<{ text: string; problems: string[]; failure?: string }> {
    const { id, question } = parse(hunkParams, call.params);
    try {
      const text = await this.#walk.explain(id, question, watchOf(call));
      return { text, problems: problemsIn(text) };
    } catch (error) {
      call.signal.throwIfAborted();
      return { text: "", problems: [], failure: messageOf(error) };
    }
  }

  stage({ params }: Call): Promise<void> {
    return this.#walk.stage(parse(hunkParams, params).id);
  }

  async message(call: Call): Promise<{ text: string }> {
    return { text: await this.#walk.commitMessage(parse(endParams, call.params).ids, watchOf(call)) };
  }

  edit(call: Call): Promise<Result> {
    return this.assist.results.run(this.#walk.tasksFor(parse(endParams, call.params).notes), watchOf(call));
  }

  get #walk(): ReviewSession {
    if (!this.#current) throw new UserError("No review has been started.");
    return this.#current;
  }
}
