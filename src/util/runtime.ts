import { setFlagsFromString } from "node:v8";

/** Keeps memory small. Call it once start-up is over: a changed flag makes Node recompile each module that it loads. */
export function tuneRuntime(): void {
  // Optimising a grammar's huge functions takes V8 more memory and time than all our parsing saves.
  setFlagsFromString("--liftoff-only");
  // Each key makes a new copy of its document. Left alone, V8 lets a hundred megabytes of those pile up.
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=50");
}
