#!/usr/bin/env node
import { Console } from "node:console";

// An orderly exit saves what was counted, and stops the programs that we started.
for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 }))
  process.on(signal, () => process.exit(code));

const args = process.argv.slice(2);
if (args.includes("--stdio")) {
  // Only LSP frames may reach stdout, whatever a library prints.
  globalThis.console = new Console(process.stderr);
  (await import("./stdio.ts")).runServer(args);
} else {
  await (await import("./program.ts")).runProgram(args);
}
