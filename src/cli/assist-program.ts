import { Argument, type Command } from "commander";
import type { LaunchOptions } from "../config/configuration.ts";
import { wholeFrom } from "./numbers.ts";

export type Run = (command: (launch: LaunchOptions) => number | Promise<number>) => Promise<void>;

const more = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function checked(command: Command): Command {
  return command
    .option("-i, --input <text>", "the instruction")
    .option("--dry-run", "print the diff, and write nothing")
    .option("--allow-deletion", "delete whatever the reply lacks, however much that is")
    .option("--check <name>", "run this check, and none but those named", more)
    .option("--no-checks", "run no check")
    .option("--tries <count>", "how often to try against the checks", wholeFrom(1, 20));
}

function attaching(command: Command): Command {
  return command
    .option("--with <file>", "attach a file, to be read only", more)
    .option("--with-outline <file>", "attach a module's signatures", more)
    .option("--with-text <text>", "attach a text", more)
    .option("--with-output <command>", "attach what a shell command prints", more)
    .option("--with-url <url>", "attach a web page", more);
}

/** The assistant's subcommands. Each loads its code when it is run. */
export function addAssist(program: Command, run: Run, args: string[]): void {
  attaching(checked(program.command("run")))
    .description("run a command on files or standard input; with no name, list the commands")
    .argument("[COMMAND]")
    .argument("[FILE[:FROM-TO]...]", "files, line ranges or globs")
    .option("--language <id>", "the language of standard input")
    .option("--copy", "copy the built-in command to your own folder, to edit")
    .action((name, files, options) =>
      run(async (launch) => (await import("./run.ts")).run(name, files, options, launch)),
    );
  attaching(checked(program.command("fix")))
    .description("make the failing checks pass")
    .argument("[FILE...]", "what may be changed; by default, what the checks name")
    .action((files, options) => run(async (launch) => (await import("./run.ts")).fix(files, options, launch)));
  program
    .command("chat")
    .description("talk to a model, or answer the question or transcript on standard input")
    .argument("[QUESTION...]", "asked about standard input, if there is any")
    .action((words) => run(async (launch) => (await import("./chat.ts")).chat(words, launch)));
  program
    .command("review")
    .description("print a diff in reading order, with each hunk explained")
    .argument("[REF_AND_PATHS...]", "a ref, then paths; by default, the working tree against HEAD")
    .option("--no-explain", "ask no model")
    .option("--json", "print JSON")
    .action((words: string[], options) => {
      // The parser drops the "--" that tells a path from a ref.
      const paths = args.includes("--") ? args.slice(args.indexOf("--")) : [];
      const given = [...words.slice(0, words.length - Math.max(0, paths.length - 1)), ...paths];
      return run(async (launch) => (await import("./review.ts")).review(given, options, launch));
    });
  checked(program.command("history"))
    .description("list this project's results, or act on one")
    .addArgument(new Argument("[ACTION]").choices(["list", "show", "apply", "continue", "retry", "delete", "clear"]))
    .argument("[ID]", "an entry's number", wholeFrom(1))
    .option("--kind <name>", "list only this command or action")
    .option("--json", "print JSON")
    .action((action, id, options) =>
      run(async (launch) => (await import("./history.ts")).history(action, id, options, launch)),
    );
  program
    .command("undo")
    .description("put files back as they were before the last run, or before a step")
    .argument("[ID]", "undo this step and all later ones", wholeFrom(1))
    .option("--to <id>", "go back to just after this step", wholeFrom(1))
    .option("--dry-run", "print the diff, and write nothing")
    .action((id, options) => run(async (launch) => (await import("./history.ts")).undo(id, options, launch)));
}
