#!/usr/bin/env node
import { Console } from "node:console";
import { setFlagsFromString } from "node:v8";

// Optimising a grammar's huge functions takes V8 more memory and time than all our parsing saves.
setFlagsFromString("--liftoff-only");

const args = process.argv.slice(2);
if (args.includes("--stdio")) {
  // Only LSP frames may reach stdout, whatever a library prints.
  globalThis.console = new Console(process.stderr);
  (await import("./stdio.ts")).runServer(args);
} else {
  await (await import("./program.ts")).runProgram(args);
}
