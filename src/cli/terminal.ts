let lastStage = "";

export function warn(message: string): void {
  process.stderr.write(`bonk-lsp: ${message}\n`);
}

/** Shows progress on one line of a terminal; "" clears it. A pipe gets a line only for each new `stage`. */
export function showLine(text: string, stage = ""): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text.slice(0, process.stderr.columns - 1)}`);
  else if (stage && stage !== lastStage) process.stderr.write(`${text}\n`);
  lastStage = stage;
}
