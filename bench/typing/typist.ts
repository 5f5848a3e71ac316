import { setTimeout as sleep } from "node:timers/promises";
import type { Seat } from "./seat.ts";

export const WAITS = {
  startUp: 2000,
  reading: 20_000,
  hurriedReading: 2000,
  key: 200,
  line: 1500,
  breath: 700,
  patience: 8000,
  settled: 500,
  jump: 30_000,
};

export class Score {
  lines = 0;
  chars = 0;
  keys = 0;
  wrongKeys = 0;
  stops = 0;
  /** At each stop that got a right line, how long it took. */
  waitsMs: number[] = [];
}

function pauseAfter(typed: string): number {
  return typed.startsWith("\n") ? WAITS.line : /[,([]$/.test(typed) ? WAITS.breath : WAITS.key;
}

/** Watches until the ghost text is right, or has stopped changing. */
async function stopFor(seat: Seat, rest: string, score: Score): Promise<void> {
  const start = performance.now();
  let last = { ghost: "", at: start };
  score.stops++;
  while (performance.now() - start < WAITS.patience) {
    await sleep(20);
    const ghost = await seat.ghost();
    const now = performance.now();
    if (ghost === rest) return void score.waitsMs.push(Math.round(now - start));
    if (ghost !== last.ghost) last = { ghost, at: now };
    if (ghost && now - last.at > WAITS.settled) return;
  }
}

/** Types a line, and finishes it with one key once the ghost text is all the rest. Returns a mark for each key. */
export async function typeLine(seat: Seat, line: string, isPatient: boolean, score: Score): Promise<string> {
  const chars = [...line.trim()];
  await seat.type(/^\s*/.exec(line)?.[0] ?? "");
  score.lines += Math.sign(chars.length);
  score.chars += chars.length;
  let marks = "";
  for (const [at, char] of chars.entries()) {
    const rest = chars.slice(at).join("");
    if (isPatient && at % 10 === 0 && rest.length > 2) await stopFor(seat, rest, score);
    else await sleep(pauseAfter(chars[at - 1] ?? "\n"));
    const ghost = await seat.ghost();
    score.keys++;
    if (ghost === rest) {
      await seat.type(rest);
      return `${marks}✓`;
    }
    if (!rest.startsWith(ghost)) score.wrongKeys++;
    marks += !ghost ? "·" : rest.startsWith(ghost) ? "+" : "x";
    await seat.type(char);
  }
  return marks;
}

/**
 * Opens a line at a cold place, types its first word and the character after, and times the first ghost text.
 * Meanwhile the typist waits, or with `typesOn`, goes on at the steady pace.
 */
export async function jump(seat: Seat, typesOn: boolean): Promise<number> {
  await sleep(WAITS.startUp);
  const start = performance.now();
  await seat.openLine();
  let typed = /^\s*\w+.?/.exec(seat.hidden[0])?.[0] ?? "";
  await seat.type(typed);
  const rest: string[] =
    (typesOn &&
      seat.hidden
        .join("\n")
        .slice(typed.length)
        .match(/\n\s*|./gu)) ||
    [];
  let typedAt = start;
  while (performance.now() - start < WAITS.jump && !(await seat.ghost())) {
    await sleep(20);
    if (rest.length === 0 || performance.now() - typedAt < pauseAfter(typed)) continue;
    [typed, typedAt] = [rest.shift() ?? "", performance.now()];
    await seat.type(typed);
  }
  return Math.round(performance.now() - start);
}
