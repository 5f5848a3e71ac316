import * as z from "zod";
import type { Result } from "../assist/commands/results.ts";
import { rootAt } from "../assist/file-access.ts";
import type { ProblemMark } from "../assist/review/problem-lines.ts";
import { type HunkInfo, problemsIn, ReviewSession } from "../assist/review/session.ts";
import { messageOf } from "../util/log.ts";
import { UserError } from "../util/user-error.ts";
import type { Assist } from "./assist.ts";
import { type Call, progressOf } from "./call.ts";
import { parse } from "./params.ts";

const list = <T extends z.ZodType>(item: T) => z.array(item).catch([]);
const startParams = z.object({ words: list(z.string()), cwd: z.string().optional() });
const hunkParams = z.object({ id: z.int(), question: z.string().default("") });
const endParams = z.object({ ids: list(z.int()), notes: list(z.object({ id: z.int(), text: z.string() })) });

/** The requests of a review. Each method is `bonk/review/` and its name. */
export class Review {
  #current: ReviewSession | undefined;

  constructor(private readonly assist: Assist) {}

  async start({ params }: Call): Promise<{ hunks: HunkInfo[] }> {
    const { services, library } = this.assist;
    const { words, cwd = rootAt(services.workspace, undefined) } = parse(startParams, params);
    this.#current = await ReviewSession.start(services, library, words, cwd);
    return { hunks: this.#current.hunkInfos };
  }

  sides({ params }: Call): ReturnType<ReviewSession["sides"]> {
    return this.#session.sides(parse(hunkParams, params).id);
  }

  /** A review works without a model, so a failure is returned as text to show. */
  async explain(call: Call): Promise<{ text: string; problems: string[]; marks: ProblemMark[]; failure?: string }> {
    const { id, question } = parse(hunkParams, call.params);
    try {
      const text = await this.#session.explain(id, question, progressOf(call));
      const problems = problemsIn(text);
      return { text, problems, marks: this.#session.marks(id, problems) };
    } catch (error) {
      call.signal.throwIfAborted();
      return { text: "", problems: [], marks: [], failure: messageOf(error) };
    }
  }

  stage({ params }: Call): Promise<void> {
    return this.#session.stage(parse(hunkParams, params).id);
  }

  async message(call: Call): Promise<{ text: string }> {
    return { text: await this.#session.commitMessage(parse(endParams, call.params).ids, progressOf(call)) };
  }

  edit(call: Call): Promise<Result> {
    return this.assist.results.run(this.#session.tasksFor(parse(endParams, call.params).notes), progressOf(call));
  }

  get #session(): ReviewSession {
    if (!this.#current) throw new UserError("No review has been started.");
    return this.#current;
  }
}
