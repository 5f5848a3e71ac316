import { basename } from "node:path";
import { LineCounter, parseDocument } from "yaml";
import * as z from "zod";
import { between, flag, oneOf, section, text, texts, whole } from "../../config/kinds.ts";
import { nearest } from "../../config/spelling.ts";
import { messageOf } from "../../util/log.ts";
import { countLines } from "../../workspace/text.ts";
import { placeholdersIn, VARIABLES } from "./template.ts";

const listOf = z.union([text.transform((it) => [it]), texts], "a string, or a list of them");

const frontMatter = section({
  title: text.optional(),
  filetypes: listOf.optional(),
  action: oneOf(["display", "insert", "replace", "new_file", "append"]).default("display"),
  path: text.optional(),
  provider: text.optional(),
  model: text.optional(),
  system: z.string("a string").optional(),
  temperature: between(0, 2).optional(),
  max_tokens: whole(1, 1_000_000).optional(),
  stop: listOf.optional(),
  json: flag.optional(),
  extract: text.optional(),
});

export interface Command extends z.output<typeof frontMatter> {
  name: string;
  file: string;
  template: string;
  /** The command comes from a project that is not trusted. */
  isUntrusted?: boolean;
}

class CommandFileError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Parses a command file. If it is wrong, returns a message with the file and line instead. */
export function parseCommand(source: string | undefined, file: string): Command | string {
  if (source === undefined) return `${file}:1: can't be read as text. Check its permissions and encoding.`;
  try {
    const [head = "", yaml = ""] = /^---[ \t]*\n([\s\S]*?)^---[ \t]*(?:\n|$)/my.exec(source) ?? [];
    if (!head && /^---[ \t]*\n/.test(source))
      throw new CommandFileError(1, 'the front matter has no end. Close it with a "---" line.');
    const command = {
      ...readFrontMatter(yaml),
      name: basename(file, ".md"),
      file,
      template: source.slice(head.length).trim(),
    };
    if (!command.template)
      throw new CommandFileError(countLines(head), "there is no prompt. Write one under the front matter.");
    for (const { name, argument, at } of placeholdersIn(source))
      checkVariable(name, argument, countLines(source.slice(0, at)));
    return command;
  } catch (error) {
    return `${file}:${error instanceof CommandFileError ? error.line : 1}: ${messageOf(error)}`;
  }
}

function readFrontMatter(yaml: string): z.output<typeof frontMatter> {
  const lineCounter = new LineCounter();
  const document = parseDocument(yaml, { lineCounter, prettyErrors: false });
  // Line numbers in the front matter are shifted by the "---" line above it.
  const lineAt = (offset: number): number => lineCounter.linePos(Math.min(offset, yaml.trimEnd().length)).line + 1;
  const lineOf = (key: unknown): number =>
    2 +
    Math.max(
      0,
      yaml.split("\n").findIndex((it) => it.replace(/["']/g, "").startsWith(`${key}:`)),
    );
  const [error] = document.errors;
  if (error)
    throw new CommandFileError(
      lineAt(error.pos[0]),
      `not valid YAML (${error.message}). Quote a value that holds ":" or "{".`,
    );

  const { data, error: invalid } = frontMatter.safeParse(document.toJS() ?? {});
  const [issue] = invalid?.issues ?? [];
  if (issue?.code === "unrecognized_keys") {
    const [key = ""] = issue.keys;
    throw new CommandFileError(lineOf(key), `unknown key "${key}". ${hint(key, Object.keys(frontMatter.shape))}`);
  }
  if (!data)
    throw new CommandFileError(
      lineOf(issue?.path[0]),
      `${String(issue?.path[0] ?? "the front matter")} must be ${issue?.message}.`,
    );
  if (data.action === "new_file" && !data.path)
    throw new CommandFileError(lineOf("action"), 'new_file needs a "path", such as "{{test_path}}".');
  try {
    new RegExp(data.extract ?? "");
  } catch (cause) {
    throw new CommandFileError(
      lineOf("extract"),
      `extract must be a JavaScript regular expression (${messageOf(cause)}).`,
    );
  }
  return data;
}

function checkVariable(name: string, argument: string | undefined, line: number): void {
  if (!VARIABLES.some((it) => it === name))
    throw new CommandFileError(
      line,
      `unknown variable {{${name}}}. ${hint(name, [...VARIABLES])} For braces as text, write \\{{.`,
    );
  if ((name === "file") !== Boolean(argument))
    throw new CommandFileError(line, "only {{file:PATH}} takes a colon, and it needs one.");
}

export function hint(word: string, choices: string[]): string {
  const near = nearest(word, choices);
  return near ? `Did you mean "${near}"?` : `The known ones are ${choices.join(", ")}.`;
}
