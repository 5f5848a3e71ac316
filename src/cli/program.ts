import { Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { DEFAULT_DAYS, MAX_DAYS } from "../usage/report.ts";
import { messageOf } from "../util/log.ts";
import { tuneRuntime } from "../util/runtime.ts";
import { UserError } from "../util/user-error.ts";
import { addAssist, type Run } from "./assist-program.ts";
import { bench } from "./bench/bench.ts";
import { complete } from "./complete.ts";
import { doctor } from "./doctor.ts";
import { launchOf } from "./launch.ts";
import { models } from "./models.ts";
import { wholeFrom } from "./numbers.ts";
import { showConfig, trust } from "./settings.ts";
import { stats } from "./stats.ts";
import { warn } from "./terminal.ts";

export async function runProgram(args: string[]): Promise<void> {
  tuneRuntime();
  const named: string[] = [];
  const addModel = (names: string): string | undefined => {
    named.push(...names.split(","));
    return named.at(-1);
  };
  const program = new Command("bonk-lsp")
    .description("AI code completion that you own.")
    .version(version)
    .option("--stdio", "run the language server")
    .option("--config <file>", "use this file in place of the user's settings")
    .option("--provider <name>", "use this provider")
    .option("--model <name>", "use this model; bench takes several", addModel)
    .option("--state-dir <folder>", "keep state and the log here")
    .option("--log-level <level>", "error, warn, info or debug")
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  let exitCode = 0;
  const run: Run = async (command) => {
    exitCode = await command(launchOf(program.opts()));
  };

  program
    .command("complete")
    .description("print the suggestion at a place")
    .argument("<FILE:LINE:COL>", "counted from 1; - completes standard input at its end")
    .option("--json", "print JSON")
    .option("--line", "only the rest of the line, with no control characters, as for a command line")
    .option("--explain", "show the prompt and where each part came from, and send nothing")
    .option("--language <id>", "the language, where the file's name doesn't tell")
    .action((place, options) => run((launch) => complete(place, options, launch)));
  program
    .command("doctor")
    .description("check the settings and the provider, with one timed completion")
    .action(() => run(doctor));
  program
    .command("models")
    .description("list the models, and in a terminal pick one")
    .option("--all", "ask the usual local servers and every service with a key, even when a provider is named")
    .option("--use <provider[/model]>", "write this choice to the user's settings")
    .addOption(new Option("--trigger <when>", "write completion.trigger there").choices(["auto", "manual"]))
    .option("--pull <model>", "have Ollama download a model")
    .option("--json", "print JSON")
    .action((options) => run((launch) => models(options, launch)));
  program
    .command("stats")
    .description("show what each model was worth, and what it cost")
    .option("--days <count>", "how far back, today included", wholeFrom(1, MAX_DAYS), DEFAULT_DAYS)
    .option("--json", "print JSON")
    .action((options) => run((launch) => stats(options, launch)));
  program
    .command("config")
    .description("print the settings in force, with their sources")
    .argument("[PATH]", "a file or folder", ".")
    .option("--json", "print JSON")
    .option("--schema", "print the settings' JSON Schema instead")
    .action((place, options) => run((launch) => showConfig(place, options, launch)));
  program
    .command("trust")
    .description("let a project's settings and commands choose providers and run programs")
    .argument("[PATH]", "a file or folder", ".")
    .option("--revoke", "take the trust back")
    .action((place, options) => run((launch) => trust(place, options, launch)));

  program
    .command("bench")
    .description("hide lines of a project, and score how each model completes them")
    .argument("[DIR]", "the project", ".")
    .option("--samples <count>", "how many lines", wholeFrom(1), 50)
    .option("--seed <number>", "the same seed hides the same lines", wholeFrom(0), 1)
    .option("--lines <file>", "hide the lines that this JSON file lists")
    .option("--manual", "ask once for each line, instead of typing it key by key")
    .option("--edits", "replay the project's git history instead, and score the next edits")
    .option("--commits <count>", "with --edits: how many commits, newest first", wholeFrom(1), 150)
    .option("--keys", "with --edits: type each change key by key")
    .option("--model-steps <count>", "with --edits: ask again, with the model, on this many steps", wholeFrom(1))
    .option("--json", "print JSON, with every line's result")
    .action((folder, options) =>
      run(async (launch) =>
        options.edits
          ? (await import("./bench/edits/bench-edits.ts")).benchEdits(folder, options, launch)
          : bench(folder, { ...options, models: named }, launch),
      ),
    );

  addAssist(program, run, args);

  // Whoever reads our output may stop early, as `head` does.
  process.stdout.on("error", () => process.exit(1));
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) warn(messageOf(error));
    exitCode = error instanceof CommanderError ? error.exitCode && 2 : error instanceof UserError ? 2 : 1;
  }
  // The index may still be crawling, and a connection may be kept alive.
  process.stdout.write("", () => process.exit(exitCode));
}
