const WIDTH = 24;

/** On stderr. A terminal gets one line that redraws; a log gets a line at each tenth. */
export function showProgress(title: string, done: number, total: number): void {
  const filled = Math.round((WIDTH * done) / total);
  const bar = `${title} [${"█".repeat(filled)}${"·".repeat(WIDTH - filled)}] ${done}/${total}`;
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${done === total ? "" : bar}`);
  else if (done > 0 && (done === total || done % Math.ceil(total / 10) === 0)) process.stderr.write(`${bar}\n`);
}
