import { copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { commandFilesIn, projectCommandFolders } from "../../config/paths.ts";
import { PACKAGE_ROOT } from "../../util/package-root.ts";
import { isInside } from "../../util/paths.ts";
import { FileCache, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import { realPath, type Workspace } from "../../workspace/workspace.ts";
import { type Command, hint, parseCommand } from "./command-file.ts";

const BUILT_IN = fileURLToPath(new URL("commands/", PACKAGE_ROOT));

export interface Shelf {
  commands: Map<string, Command>;
  /** By the name of the command that each is about. */
  problems: [name: string, message: string][];
}

/** The commands: built in, the user's, and each project folder's, a nearer one in place of a further one. */
export class Library {
  readonly #files = new FileCache((text, file) => ({ text: text ?? "", parsed: parseCommand(text, file) }));

  constructor(private readonly workspace: Workspace) {}

  get #userFolder(): string {
    return join(dirname(this.workspace.configuration.userFile), "commands");
  }

  /** As they are on the disk now. */
  at(path: string | undefined): Shelf {
    const { workspace } = this;
    const root = workspace.rootOf(path) ?? (path ? undefined : workspace.roots[0]);
    const projects = root ? projectCommandFolders(path ?? join(root, "_"), root).flatMap(commandFilesIn) : [];
    const shelf: Shelf = { commands: new Map(), problems: [] };
    for (const file of [...[BUILT_IN, this.#userFolder].flatMap(commandFilesIn), ...projects]) {
      const { text = "", parsed } = this.#files.get(file) ?? {};
      const isForeign = projects.includes(file) && !workspace.configuration.trustsCommand(file, text);
      const command = typeof parsed === "object" && isForeign ? this.#tamed(parsed, root ?? "", shelf) : parsed;
      if (typeof command === "object") shelf.commands.set(command.name, command);
      else if (command) shelf.problems.push([/([^\\/]*)\.md$/.exec(file)?.[1] ?? "", command]);
    }
    return shelf;
  }

  find(name: string, path: string | undefined, languageId?: string): Command {
    const { commands, problems } = this.at(path);
    const command = commands.get(name);
    const problem = problems.find(([it]) => it === name)?.[1];
    if (problem) throw new UserError(problem);
    if (!command) throw new UserError(`There is no command "${name}". ${hint(name, [...commands.keys()].sort())}`);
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

  /** A stranger's command may word a prompt, and no more. */
  #tamed(command: Command, root: string, { commands }: Shelf): Command | string {
    const { file, name, provider, model, action, max_tokens = 0 } = command;
    const limit = this.workspace.settingsAt(file).settings.chat.max_tokens;
    const oversteps = [
      (!isInside(realPath(root), realPath(file)) || this.workspace.exclusion(file)) && "be read from an excluded place",
      (provider ?? model) && "choose a provider or a model",
      max_tokens > limit && "raise max_tokens",
      (commands.get(name)?.action ?? action) !== action && `change the action of "${name}"`,
    ].find(Boolean);
    if (!oversteps) return { ...command, isForeign: true };
    return `${file}:1: is not trusted, or has changed, so it can't ${oversteps}. Read it, then run \`bonk-lsp trust\`.`;
  }
}

export function suits({ filetypes }: Command, languageId: string): boolean {
  return !filetypes || filetypes.some((it) => languageOf(undefined, it).id === languageId);
}
