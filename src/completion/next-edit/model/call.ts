import type { Settings } from "../../../config/schema.ts";
import type { Connection } from "../../../providers/connection.ts";
import type { Ending, ModelRequest } from "../../../providers/provider.ts";
import type { ScheduledStream } from "../../../providers/scheduler.ts";
import { unlessAborted } from "../../../util/async.ts";

export interface EditReply {
  text: string;
  /** Undefined if the reply was dropped for a completion. */
  ending: Ending | undefined;
  /** The joint probability of its tokens, if the server gave their logprobs. */
  probability: number | undefined;
}

/** Sends a request once no completion needs the server. A completion that comes later ends it at once. */
export async function callWhenFree(
  connection: Connection,
  request: ModelRequest,
  { settings, signal, invoked }: { settings: Settings; signal: AbortSignal; invoked: boolean },
): Promise<EditReply> {
  const { scheduler } = connection;
  const ticket = { priority: "next-edit", connection, settings } as const;
  // A prefetched stream is the next ghost text, so only the user's own request may replace it.
  if (!invoked) await unlessAborted(scheduler.untilFreeFor("prefetch"), signal);
  return scheduler.run(ticket.priority, async () => {
    do await scheduler.turn(ticket, signal);
    while (!scheduler.isFreeFor(ticket.priority));
    signal.throwIfAborted();
    const stream = new EditStream();
    scheduler.start(ticket, stream);
    return stream.read(connection, request, settings, signal);
  });
}

class EditStream implements ScheduledStream {
  /** True from the start, so that a key never waits for this prompt's prefill, which is of no use to it. */
  readonly hasBegun = true;
  isSpent = false;
  readonly #stop = new AbortController();

  get isRunning(): boolean {
    return !this.#stop.signal.aborted;
  }

  change(): Promise<void> {
    return new Promise((resolve) => this.#stop.signal.addEventListener("abort", () => resolve()));
  }

  drop(): void {
    this.#stop.abort("dropped");
  }

  async read(
    connection: Connection,
    request: ModelRequest,
    settings: Settings,
    signal: AbortSignal,
  ): Promise<EditReply> {
    const reply: EditReply = { text: "", ending: undefined, probability: undefined };
    const drop = (): void => this.drop();
    signal.addEventListener("abort", drop);
    try {
      for await (const event of connection.stream(request, settings, this.#stop.signal)) {
        if ("ending" in event) reply.ending = event.ending;
        if (!("text" in event)) continue;
        reply.text += event.text;
        if (event.logprobs) reply.probability = (reply.probability ?? 1) * event.logprobs.probability;
      }
      this.isSpent = reply.ending !== undefined;
      return reply;
    } finally {
      signal.removeEventListener("abort", drop);
      drop();
    }
  }
}
