#!/usr/bin/env node
import { Console } from "node:console";
import { setFlagsFromString } from "node:v8";

// Optimising a grammar's huge functions takes V8 more memory and time than all our parsing saves.
setFlagsFromString("--liftoff-only");
// Each key makes a new copy of its document. Left alone, V8 lets a hundred megabytes of those pile up.
setFlagsFromString("--semi-space-growth-factor=1");
setFlagsFromString("--heap-growing-percent=25");

const args = process.argv.slice(2);
if (args.includes("--stdio")) {
  // Only LSP frames may reach stdout, whatever a library prints.
  globalThis.console = new Console(process.stderr);
  (await import("./stdio.ts")).runServer(args);
} else {
  await (await import("./program.ts")).runProgram(args);
}
