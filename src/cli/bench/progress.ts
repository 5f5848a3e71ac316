import { showLine } from "../terminal.ts";

const WIDTH = 24;

/** Shows progress: in a terminal as one line that redraws, and in a log as a line at each tenth. */
export function showProgress(title: string, done: number, total: number): void {
  const filled = Math.round((WIDTH * done) / total);
  const bar = `${title} [${"█".repeat(filled)}${"·".repeat(WIDTH - filled)}] ${done}/${total}`;
  const tenth = Math.floor((10 * done) / total);
  showLine(bar, tenth > 0 ? String(tenth) : "");
  if (done === total) showLine("");
}
