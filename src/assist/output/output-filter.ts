import { join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { CommandLine } from "../../config/kinds.ts";
import { toLf } from "../../util/text-file.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { ChatClient } from "../chat-client.ts";
import { masked, type Recipient, rootAt, whyWithheld } from "../file-access.ts";
import type { Progress } from "../services.ts";
import { filesOfCommand } from "./command-line.ts";
import { FileFinder, listFiles } from "./file-finder.ts";
import { enteredFolder } from "./references.ts";
import { UNKNOWN_FILE, withheldLines } from "./withheld-lines.ts";

/** What the model sees in place of each run of withheld lines. */
const WITHHELD_MARK = "[lines of an excluded file are withheld here]";
const MAX_NAMES_IN_NOTE = 5;
const MAX_ENTERED_FOLDERS = 20;

/** The program that printed a text, where bonk ran it. */
export interface OutputOrigin {
  command?: CommandLine;
  /** A check works on its arguments, as in `tsc --outDir dist`, and doesn't print them as `cat` does. */
  isCheck?: boolean;
}

/**
 * The privacy filter for text that a program printed: a diff, search results, a check's errors, a diagnostic. It
 * withholds the lines that come from excluded files, tells the user so, and lets the other lines through.
 */
export class OutputFilter {
  readonly #root: string;
  #listed: ReturnType<typeof listFiles> | undefined;

  /** `cwd` is the folder that the program was started in. */
  constructor(
    private readonly workspace: Workspace,
    private readonly client: Recipient & Pick<ChatClient, "roomForExtras">,
    private readonly cwd: string,
    private readonly onNote?: Progress["onNote"],
  ) {
    this.#root = rootAt(workspace, join(cwd, "_"));
  }

  /** The output as a model may see it, with its secrets masked. */
  async apply(output: string, origin: OutputOrigin = {}): Promise<string> {
    const { text } = await this.withhold(output, origin);
    return masked(this.workspace, join(this.#root, "output.txt"), text);
  }

  /** Filtered output, cut to the model's room, and with paths from the project's root. */
  fitted(filtered: string): string {
    const text = filtered.replaceAll(join(this.#root, "/"), "");
    const half = Math.floor(this.client.roomForExtras / 2);
    return text.length > 2 * half ? `${text.slice(0, half)}\n…\n${text.slice(-half)}`.toWellFormed() : text;
  }

  /** For the user's own words, which the caller masks. One line was typed, but several may hold pasted output. */
  async withholdPasted(text: string): Promise<string> {
    const result = text.trim().includes("\n") ? await this.withhold(text) : undefined;
    return result?.files.length ? result.text : text;
  }

  /** The output without the excluded lines, but not yet masked, and the names of the files that they came from. */
  async withhold(
    output: string,
    { command = [], isCheck }: OutputOrigin = {},
  ): Promise<{ text: string; files: string[] }> {
    const { workspace } = this;
    // `grep --null` ends each name with a zero byte.
    const lines = toLf(stripVTControlCharacters(output)).replaceAll("\0", ":").split("\n");
    const commandFiles = await filesOfCommand(command, this.cwd);
    if (isCheck) commandFiles.others.push(...commandFiles.inputs.splice(0));
    const entered = [...new Set(lines.flatMap((line) => enteredFolder(line) ?? []))].slice(0, MAX_ENTERED_FOLDERS);
    const folders = [...commandFiles.folders, ...entered.map((it) => resolve(this.cwd, it))];
    this.#listed ??= listFiles(workspace, this.#root);
    const finder = new FileFinder([...new Set(folders)], this.#root, await this.#listed);
    const verdicts = new Map<string, boolean>();
    const isExcluded = (path: string): boolean => {
      if (!verdicts.has(path)) verdicts.set(path, Boolean(whyWithheld(workspace, path, this.client)));
      return verdicts.get(path) === true;
    };
    const withheld = await withheldLines(workspace, lines, commandFiles, finder, isExcluded);

    const paths = [...new Set(withheld)].filter((it) => it !== undefined);
    const files = paths.map((it) => (it === UNKNOWN_FILE ? "a file whose name was cut off" : workspace.nameOf(it)));
    if (files.length > 0) this.onNote?.(noteFor(files, withheld.filter(Boolean).length));
    const kept = lines.flatMap((line, i) => (!withheld[i] ? [line] : withheld[i - 1] ? [] : [WITHHELD_MARK]));
    return { text: kept.join("\n"), files };
  }
}

function noteFor(files: string[], lineCount: number): string {
  const more = files.length > MAX_NAMES_IN_NOTE ? `, and ${files.length - MAX_NAMES_IN_NOTE} more` : "";
  const lines = lineCount === 1 ? "1 line was" : `${lineCount} lines were`;
  return `${lines} withheld from the model, as the text of excluded files: ${files.slice(0, MAX_NAMES_IN_NOTE).join(", ")}${more}.`;
}
