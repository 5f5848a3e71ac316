#!/usr/bin/env node
import { Console } from "node:console";

const args = process.argv.slice(2);
if (args.includes("--stdio")) {
  // Only LSP frames may reach stdout, whatever a library prints.
  globalThis.console = new Console(process.stderr);
  (await import("./stdio.ts")).runServer(args);
} else {
  await (await import("./program.ts")).runProgram(args);
}
