import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { LogLevel } from "../util/log-levels.ts";
import { ancestors, isInside } from "../util/paths.ts";
import { isTable, merge, type Table, valueAt } from "../util/table.ts";
import { FileCache, readText, TickCache } from "../util/text-file.ts";
import { type Layer, layerFrom, layerFromText, type Problem } from "./layer.ts";
import { commandFilesIn, defaultStateFolder, projectCommandFolders, userConfigFile } from "./paths.ts";
import { type ModelReference, type Settings, settingsSchema } from "./schema.ts";
import { State } from "./state.ts";
import { Trust, withoutTrust } from "./trust.ts";

export interface LaunchOptions {
  /** Stands in for the user's file. */
  configFile?: string;
  stateFolder?: string;
  logLevel?: LogLevel;
  flags?: Table;
}

export interface SourcedLayer extends Layer {
  /** The folder that a project file governs. */
  folder?: string;
}

/** The settings in force at one place. The same object comes back until one of its sources changes. */
export interface EffectiveSettings {
  settings: Settings;
  layers: SourcedLayer[];
  problems: Problem[];
}

/** What the user has chosen while bonk runs. It beats every setting. */
export interface Picked extends ModelReference {
  trigger?: "auto" | "manual";
  /** No other model takes its place or its turn, as when it is being scored. */
  alone?: boolean;
}

interface SettingsFile {
  layer: Layer;
  text: string;
}

const PROJECT_CONFIG = join(".bonk", "config.json");

/** Stacks the sources of settings, weakest first: the user's file, project files, the editor, flags. */
export class Configuration {
  readonly state: State;
  readonly #trust: Trust;
  readonly userFile: string;
  readonly #flags: Layer;
  #editor: Layer[] = [];
  #picked: Picked = {};
  readonly #files = new FileCache(readSettingsFile);
  readonly #filesNow = new TickCache((path) => this.#files.get(path));
  readonly #trustedNow = new TickCache((path) => this.#trust.covers(path, this.#filesNow.get(path)?.text ?? ""));
  readonly #stacks = new LRUCache<string, { inputs: unknown[]; effective: EffectiveSettings }>({ max: 100 });

  constructor(launch: LaunchOptions = {}) {
    this.state = new State(launch.stateFolder ?? defaultStateFolder());
    this.#trust = new Trust(this.state.folder);
    this.userFile = launch.configFile ?? userConfigFile();
    this.#flags = layerFrom("command line", launch.flags);
  }

  /** Takes the place of the last pick. */
  pick(picked: Picked): void {
    this.#picked = picked;
  }

  /** The editor's settings, each table over the one before. Returns whether they differ from its last ones. */
  setEditorSettings(...tables: unknown[]): boolean {
    const layers = tables.map((raw) => layerFrom("editor settings", isTable(raw) && "bonk" in raw ? raw.bonk : raw));
    const differs = !isDeepStrictEqual(layers, this.#editor);
    if (differs) this.#editor = layers;
    return differs;
  }

  /** Trusts the project's settings and commands from `root` down to `path` as they are now, and returns their paths. */
  grantTrust(path: string, root = dirname(path)): string[] {
    const files = this.#trustable(path, root);
    for (const file of files) this.#trust.grant(file, readText(file) ?? "");
    return files;
  }

  revokeTrust(path: string, root: string): string[] {
    const files = this.#trustable(path, root);
    for (const file of files) this.#trust.revoke(file);
    return files;
  }

  trusts(file: string, text: string): boolean {
    return this.#trust.covers(file, text);
  }

  #trustable(path: string, root: string): string[] {
    const settings = this.#projectFiles(path).filter((it) => isInside(root, it.folder));
    return [...settings.map((it) => it.file), ...projectCommandFolders(path, root).flatMap(commandFilesIn)];
  }

  /** The project files that bear on `path`, outermost first. */
  #projectFiles(path: string): { file: string; folder: string; text: string; layer: Layer }[] {
    return ancestors(path).flatMap((folder) => {
      const file = join(folder, PROJECT_CONFIG);
      const found = this.#filesNow.get(file);
      return found ? [{ file, folder, ...found }] : [];
    });
  }

  at(path?: string, root = path && dirname(path)): EffectiveSettings {
    const user = this.#filesNow.get(this.userFile)?.layer;
    const projects = (path ? this.#projectFiles(path) : []).map((project) => ({
      ...project,
      trusted: this.#trustedNow.get(project.file),
      aboveRoot: !root || !isInside(root, project.folder),
    }));
    const key = projects.map((it) => `${it.file}${it.aboveRoot}`).join("\0");
    const inputs = [user, this.#editor, this.#picked, ...projects.flatMap((it) => [it.layer, it.trusted])];
    const known = this.#stacks.get(key);
    if (known?.inputs.every((input, i) => input === inputs[i])) return known.effective;

    const layers: SourcedLayer[] = user ? [user] : [];
    for (const { layer, folder, trusted, aboveRoot } of projects) {
      // Opening a subfolder must not shed the privacy rules of the project round it.
      const inForce = aboveRoot ? { ...layer, values: { privacy: layer.values.privacy ?? {} } } : layer;
      layers.push({ ...(trusted ? inForce : withoutTrust(inForce, combine(layers))), folder });
    }
    layers.push(...this.#editor, this.#flags);
    const settings = combine(layers);
    overrule(settings, this.#flags, this.#picked);
    const effective = { settings, layers, problems: layers.flatMap((layer) => layer.problems) };
    this.#stacks.set(key, { inputs, effective });
    return effective;
  }
}

export function ignorePatterns(layer: Layer): string[] {
  return (valueAt(layer.values, ["privacy", "ignore"]) as string[] | undefined) ?? [];
}

function combine(layers: SourcedLayer[]): Settings {
  const settings = settingsSchema.parse(layers.map((layer) => layer.values).reduce(merge, {}));
  settings.privacy.ignore = layers.flatMap(ignorePatterns);
  // An editor's general set-up must not undo what one project asks for.
  settings.privacy.local_only ||= layers.some((it) => it.folder && valueAt(it.values, ["privacy", "local_only"]));
  return settings;
}

/** A model that is named by a flag, or picked, is meant for every file. */
function overrule({ completion }: Settings, flags: Layer, { provider, model, trigger, alone }: Picked): void {
  const isFlagged = ["provider", "model"].some((key) => valueAt(flags.values, ["completion", key]));
  if (alone) completion.fallback = [];
  if (isFlagged || provider || alone) Object.assign(completion, { filetypes: {}, trial: [] });
  if (provider) Object.assign(completion, { provider, model });
  if (trigger) completion.trigger = trigger;
}

function readSettingsFile(text: string | undefined, path: string): SettingsFile {
  if (text !== undefined) return { layer: layerFromText(path, text), text };
  const message = `${path} can't be read as text. Check its permissions and encoding, or remove it.`;
  return { layer: { source: path, values: {}, problems: [{ message, blocks: true }] }, text: "" };
}
