import { parseArgs } from "node:util";
import { serve } from "../lsp/server.ts";
import { launchOf } from "./launch.ts";

/** Reads the server's few flags without the command-line library, which would slow its start. */
export function runServer(args: string[]): void {
  const text = { type: "string" } as const;
  const options = {
    stdio: { type: "boolean" },
    clientProcessId: text,
    config: text,
    "state-dir": text,
    "log-level": text,
    provider: text,
    model: text,
  } as const;
  try {
    const { values } = parseArgs({ args, options });
    const launch = launchOf({ ...values, stateDir: values["state-dir"], logLevel: values["log-level"] });
    serve(launch, Number(values.clientProcessId) || undefined);
  } catch (error) {
    process.stderr.write(`bonk-lsp: ${(error as Error).message}\n`);
    process.exit(2);
  }
}
