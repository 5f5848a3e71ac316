import { copyFileSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { commandFilesIn, projectCommandFolders } from "../../config/paths.ts";
import { PACKAGE_ROOT } from "../../util/package-root.ts";
import { isInside, realPath } from "../../util/paths.ts";
import { FileCache, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Command, hint, parseCommand } from "./command-file.ts";

const BUILT_IN = fileURLToPath(new URL("commands/", PACKAGE_ROOT));

/** The only path that an untrusted command may write to: bonk chooses it, from the project's own layout. */
const TEST_PATH = /^\{\{\s*test_path\s*\}\}$/;

export interface CommandList {
  commands: Map<string, Command>;
  /** The files that can't be used, each with the name of its command. */
  problems: [name: string, message: string][];
}

/**
 * Finds the built-in commands, the user's, and each project folder's. Of two with one name, the nearer to the file
 * wins.
 */
export class Library {
  readonly #files = new FileCache((text, file) => ({ text: text ?? "", parsed: parseCommand(text, file) }));

  constructor(private readonly workspace: Workspace) {}

  get #userFolder(): string {
    return join(dirname(this.workspace.configuration.userFile), "commands");
  }

  /** The commands for `path`, as they are on the disk now. */
  at(path: string | undefined): CommandList {
    const { workspace } = this;
    const root = workspace.outerRootOf(path) ?? (path ? undefined : workspace.roots[0]);
    const projects = root ? projectCommandFolders(path ?? join(root, "_"), root).flatMap(commandFilesIn) : [];
    const list: CommandList = { commands: new Map(), problems: [] };
    const trustedNames = new Set<string>();
    for (const file of [...[BUILT_IN, this.#userFolder].flatMap(commandFilesIn), ...projects]) {
      const { text = "", parsed } = this.#files.get(file) ?? {};
      const name = basename(file, ".md");
      const isTrusted = !projects.includes(file) || workspace.configuration.trustsCommand(file, text);
      if (!isTrusted && trustedNames.has(name)) {
        list.problems.push([name, needsTrust(file, `replace the command "${name}"`)]);
        continue;
      }
      if (isTrusted) trustedNames.add(name);
      const command = typeof parsed === "object" && !isTrusted ? this.#restricted(parsed, root ?? "") : parsed;
      if (typeof command === "object") list.commands.set(name, command);
      else if (command) {
        // Running the command that a broken file was meant to replace would hide the mistake.
        list.commands.delete(name);
        list.problems.push([name, command]);
      }
    }
    return list;
  }

  find(name: string, path: string | undefined, languageId?: string): Command {
    const { commands, problems } = this.at(path);
    const command = commands.get(name);
    if (!command) {
      const problem = problems.findLast(([it]) => it === name)?.[1];
      throw new UserError(problem ?? `There is no command "${name}". ${hint(name, [...commands.keys()].sort())}`);
    }
    if (languageId && !suits(command, languageId))
      throw new UserError(`"${name}" is for ${command.filetypes?.join(", ")}, not ${languageId}. See ${command.file}.`);
    return command;
  }

  /** Copies a built-in command to the user's folder, unless it is there already. Returns the copy's path. */
  copyOut(name: string): string {
    const original = commandFilesIn(BUILT_IN).find((it) => it === join(BUILT_IN, `${name}.md`));
    if (!original) throw new UserError(`There is no built-in command "${name}". Your own go in ${this.#userFolder}.`);
    const copy = join(this.#userFolder, `${name}.md`);
    mkdirSync(this.#userFolder, { recursive: true });
    if (!statOf(copy)) copyFileSync(original, copy);
    return copy;
  }

  /** Limits an untrusted project's command to supplying a prompt. If it tries to do more, returns a message instead. */
  #restricted(command: Command, root: string): Command | string {
    const { file, provider, model, path, max_tokens = 0 } = command;
    const limit = this.workspace.settingsAt(file).settings.chat.max_tokens;
    const refused = [
      (!isInside(realPath(root), realPath(file)) || this.workspace.exclusion(file)) && "be read from an excluded place",
      (provider ?? model) && "choose a provider or a model",
      max_tokens > limit && "raise max_tokens",
      path && !TEST_PATH.test(path) && "choose a path to write",
    ].find(Boolean);
    return refused ? needsTrust(file, refused) : { ...command, isUntrusted: true };
  }
}

function needsTrust(file: string, refused: string): string {
  return `${file}:1: is not trusted, or has changed, so it can't ${refused}. Read it, then run \`bonk-lsp trust\`.`;
}

export function suits({ filetypes }: Command, languageId: string): boolean {
  return !filetypes || filetypes.some((it) => languageOf(undefined, it).id === languageId);
}
