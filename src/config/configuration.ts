import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { LogLevel } from "../util/log-levels.ts";
import { ancestors, isInside } from "../util/paths.ts";
import { isTable, merge, type Table, valueAt } from "../util/table.ts";
import { TickCache } from "../util/text-file.ts";
import { type Layer, layerFrom, type Problem } from "./layer.ts";
import { defaultStateFolder, projectConfigFile, userConfigFile } from "./paths.ts";
import { isPreset, PRESET_NAMES } from "./presets.ts";
import { isInTrustedProject, trustablesAt } from "./project-trust.ts";
import { type ModelReference, type Settings, settingsSchema } from "./schema.ts";
import { type SettingsFile, SettingsFiles } from "./settings-file.ts";
import { nearest } from "./spelling.ts";
import { State } from "./state.ts";
import { TrustStore } from "./trust.ts";
import { withoutTrust } from "./untrusted.ts";

export interface LaunchOptions {
  /** A file to read in place of the user's settings file. */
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

/** The model or trigger that the user has picked while bonk runs. It overrides every setting. */
export interface Picked extends ModelReference {
  trigger?: "auto" | "manual";
  /** Turns off fallbacks and trials, so that a benchmark scores this model only. */
  alone?: boolean;
}

/** Stacks the sources of settings, weakest first: the user's file, project files, the editor, flags. */
export class Configuration {
  readonly state: State;
  readonly #trust: TrustStore;
  readonly userFile: string;
  readonly #flags: Layer;
  #editor: Layer[] = [];
  #picked: Picked = {};
  readonly #files = new SettingsFiles();
  readonly #filesNow = new TickCache((path) => this.#files.get(path));
  readonly #trustedSettings = new TickCache((path) =>
    this.#trust.has({ kind: "settings", path, text: this.#filesNow.get(path)?.text ?? "" }),
  );
  readonly #trustedProjects = new TickCache((folder) => isInTrustedProject(this.#trust, folder));
  readonly #workingFolder = currentFolder();
  readonly #stacks = new LRUCache<string, { inputs: unknown[]; effective: EffectiveSettings }>({ max: 100 });

  constructor(launch: LaunchOptions = {}) {
    this.state = new State(launch.stateFolder ?? defaultStateFolder());
    this.#trust = new TrustStore(this.state.folder);
    this.userFile = launch.configFile ?? userConfigFile();
    this.#flags = layerFrom("command line", launch.flags);
  }

  /** Replaces what the user picked before. */
  pick(picked: Picked): void {
    this.#picked = picked;
  }

  /** Sets the editor's settings, with later tables overriding earlier ones. Returns whether they changed. */
  setEditorSettings(...tables: unknown[]): boolean {
    const layers = tables.map((raw) => layerFrom("editor settings", isTable(raw) && "bonk" in raw ? raw.bonk : raw));
    const differs = !isDeepStrictEqual(layers, this.#editor);
    if (differs) this.#editor = layers;
    return differs;
  }

  /** Trusts the project at `root`, with its settings and commands down to `path` as they are now. Returns their paths. */
  grantTrust(path: string, root = dirname(path), project = root): string[] {
    const items = trustablesAt(path, root, project);
    for (const item of items) this.#trust.grant(item);
    return items.map((it) => it.path);
  }

  revokeTrust(path: string, root: string): string[] {
    const items = trustablesAt(path, root);
    for (const item of items) this.#trust.revoke(item);
    return items.map((it) => it.path);
  }

  trustsCommand(path: string, text: string): boolean {
    return this.#trust.has({ kind: "command", path, text });
  }

  /** Whether the project that holds `folder` may have its own programs run. */
  trustsProject(folder: string): boolean {
    return this.#trustedProjects.get(folder);
  }

  /** The project files that apply to `path`, outermost first. */
  #projectFiles(path: string): (SettingsFile & { file: string; folder: string })[] {
    return ancestors(path).flatMap((folder) => {
      const file = projectConfigFile(folder);
      const found = this.#filesNow.get(file);
      return found ? [{ file, folder, ...found }] : [];
    });
  }

  at(path?: string, root = path && dirname(path)): EffectiveSettings {
    const user = this.#filesNow.get(this.userFile)?.layer;
    const projects = (path ? this.#projectFiles(path) : []).map((project) => ({
      ...project,
      trusted: this.#trustedSettings.get(project.file),
      aboveRoot: !root || !isInside(root, project.folder),
    }));
    const sources = [user, ...this.#editor, ...projects.map((it) => it.layer)];
    const trustedFolder = sources.some(usesWorkingFolder) ? this.#trustedWorkingFolder() : undefined;
    const key = projects.map((it) => `${it.file}${it.aboveRoot}`).join("\0");
    const trust = [trustedFolder, ...projects.map((it) => it.trusted)];
    const inputs = [this.#editor, this.#picked, ...sources, ...trust];
    const known = this.#stacks.get(key);
    if (known?.inputs.every((input, i) => input === inputs[i])) return known.effective;

    const layers: SourcedLayer[] = user ? [user] : [];
    for (const { layer, folder, trusted, aboveRoot } of projects) {
      // Opening a subfolder must not lose the privacy rules of the project around it.
      const inForce = aboveRoot ? { ...layer, values: { privacy: layer.values.privacy ?? {} } } : layer;
      layers.push({ ...(trusted ? inForce : withoutTrust(inForce, combine(layers))), folder });
    }
    layers.push(...this.#editor, this.#flags);
    const settings = combine(layers);
    applyChosenModel(settings, this.#flags, this.#picked);
    if (trustedFolder) for (const it of Object.values(settings.providers)) Object.assign(it, { trustedFolder });
    const problems = [...layers.flatMap((layer) => layer.problems), ...untypedProviders(settings)];
    const effective = { settings, layers, problems };
    this.#stacks.set(key, { inputs, effective });
    return effective;
  }

  #trustedWorkingFolder(): string | undefined {
    return this.#workingFolder && this.trustsProject(this.#workingFolder) ? this.#workingFolder : undefined;
  }
}

/** Undefined if the folder that bonk was started in has been deleted. */
function currentFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}

/** Whether a layer names a program or a file, which a relative path could find in the project. */
function usesWorkingFolder(layer: Layer | undefined): boolean {
  const providers = Object.values((layer?.values.providers ?? {}) as Settings["providers"]);
  return providers.some((it) => it.command ?? it.serve ?? it.api_key_command ?? it.ca_file);
}

/**
 * Reports provider entries with no type. One is often a misspelt preset, whose default address would be called in place
 * of the entry's.
 */
function untypedProviders({ providers }: Settings): Problem[] {
  return Object.entries(providers)
    .filter(([name, { type }]) => !type && !isPreset(name))
    .map(([name]) => {
      const near = nearest(name, PRESET_NAMES);
      const hint = near ? ` Or did you mean "providers.${near}"?` : "";
      return { message: `providers.${name} needs a "type": one of ${PRESET_NAMES.join(", ")}.${hint}`, blocks: true };
    });
}

export function ignorePatterns(layer: Layer): string[] {
  return (valueAt(layer.values, ["privacy", "ignore"]) as string[] | undefined) ?? [];
}

function combine(layers: SourcedLayer[]): Settings {
  const settings = settingsSchema.parse(layers.map((layer) => layer.values).reduce(merge, {}));
  settings.privacy.ignore = layers.flatMap(ignorePatterns);
  // If a project's file sets `local_only`, the editor's settings can't turn it off.
  settings.privacy.local_only ||= layers.some((it) => it.folder && valueAt(it.values, ["privacy", "local_only"]));
  return settings;
}

/** A model that a flag names, or that the user has picked, replaces the per-filetype models and trials too. */
function applyChosenModel({ completion }: Settings, flags: Layer, { provider, model, trigger, alone }: Picked): void {
  const isFlagged = ["provider", "model"].some((key) => valueAt(flags.values, ["completion", key]));
  if (alone) completion.fallback = [];
  if (isFlagged || provider || alone) Object.assign(completion, { filetypes: {}, trial: [] });
  if (provider) Object.assign(completion, { provider, model });
  if (trigger) completion.trigger = trigger;
}
