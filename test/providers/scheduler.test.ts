import { expect, test } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { Prefill } from "../../src/providers/prefill.ts";
import { type Priority, Scheduler } from "../../src/providers/scheduler.ts";
import { FakeClock } from "../support/fake-clock.ts";
import { simulate } from "../support/simulation.ts";

const capabilities = { cancellable: false, parallel: false, keepsPromptCache: true, metered: false };
const connection = { capabilities, model: undefined, prefill: new Prefill() };
const settings = settingsSchema.parse({});

/** Submits each job at its time. Its stream writes for 100 ms. Gives what happened, in order. */
async function timeline(jobs: Partial<Record<Priority, number>>) {
  const clock = new FakeClock();
  const scheduler = new Scheduler(clock);
  const events: string[] = [];
  for (const [priority, at] of Object.entries(jobs) as [Priority, number][]) {
    const work = async () => {
      const ticket = { priority, connection, settings };
      await scheduler.turn(ticket, new AbortController().signal);
      let resolve = () => {};
      const ended = new Promise<void>((it) => (resolve = it));
      const end = (how: string) => {
        if (stream.isRunning) events.push(`${clock.now()} ${priority} ${how}`);
        stream.isRunning = false;
        resolve();
      };
      const stream = {
        isRunning: true,
        hasBegun: true,
        isSpent: false,
        change: () => ended,
        drop: () => end("dropped"),
      };
      scheduler.start(ticket, stream);
      clock.after(100, () => end("done"));
      await ended;
    };
    clock.after(at, () => scheduler.run(priority, work));
  }
  await clock.advance(1000);
  return events;
}

test("waiting jobs get the server in order of priority, whatever order they came in", async () => {
  expect(await timeline({ manual: 0, "warm-up": 10, prefetch: 20, "next-edit": 30 })).toEqual([
    "100 manual done",
    "200 next-edit done",
    "300 prefetch done",
    "400 warm-up done",
  ]);
});

test("a job takes the server from one of lower priority", async () => {
  expect(await timeline({ prefetch: 0, "next-edit": 10, typing: 20, manual: 30 })).toEqual([
    "10 prefetch dropped",
    "20 next-edit dropped",
    "30 typing dropped",
    "130 manual done",
  ]);
});

test.each([
  ["at once, if they share a server", "http://127.0.0.1:9", 100],
  ["only after its grace period, if they do not", "http://127.0.0.2:9", 500],
])("a request to another provider ends the running stream %s", async (_, url, abortedAt) => {
  const { buffer, server, clock, open } = await simulate({
    server: { reply: () => ["a", "b"], tokenMs: 1000 },
    provider: { url },
    completion: { filetypes: { sh: "twin" } },
  });
  const script = await open("b.sh", "x=█\n");
  buffer.request(true);
  await clock.advance(100);
  buffer.cancel();
  script.request(true);
  await clock.advance(800);
  expect(server.calls).toMatchObject([{ abortedAt }, { sentAt: 100 }]);
});
