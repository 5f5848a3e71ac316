import { lstatSync } from "node:fs";
import { FileCache } from "../util/text-file.ts";
import { type Layer, layerFromText, unusableLayer } from "./layer.ts";

export interface SettingsFile {
  layer: Layer;
  text: string;
}

/** Reads settings files, and gives the same object for a file until it changes. */
export class SettingsFiles {
  readonly #parsed = new FileCache((text, path, doubt) => (text === undefined ? undefined : parsed(path, text, doubt)));
  readonly #unreadable = new Map<string, SettingsFile>();

  /**
   * Undefined only if nothing is at `path`. A broken link or an unreadable folder might hide privacy rules, so it gives
   * settings that stop all sending.
   */
  get(path: string): SettingsFile | undefined {
    if (isAbsent(path)) return undefined;
    const file = this.#parsed.get(path);
    if (file) return file;
    const message = `${path} can't be read as text. Check its permissions, its encoding and any link to it, or remove it.`;
    if (!this.#unreadable.has(path)) this.#unreadable.set(path, { layer: unusableLayer(path, message), text: "" });
    return this.#unreadable.get(path);
  }
}

function parsed(path: string, text: string, doubt: string | undefined): SettingsFile {
  const layer = layerFromText(path, text);
  // A pattern that is read in the wrong encoding would exclude nothing.
  if (doubt && /[^ -~]/.test(JSON.stringify(layer.values.privacy ?? {})))
    layer.problems.push({ message: `${path} ${doubt}`, blocks: true });
  return { layer, text };
}

function isAbsent(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) === undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "EACCES";
  }
}
