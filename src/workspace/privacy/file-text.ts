import { MAX_FILE_BYTES } from "../../util/text-file.ts";
import { languageOf } from "../languages/index.ts";
import { countLines } from "../text.ts";
import { maskSecrets } from "./secrets.ts";

/** A file's text as context. A huge or minified file has none. Secrets are masked on first use. */
export class FileText {
  readonly #plain: string | undefined;
  #masked: string | undefined;

  constructor(
    private readonly path: string,
    text: string | undefined,
  ) {
    const usable = text !== undefined && text.length <= MAX_FILE_BYTES && !isMinified(path, text);
    this.#plain = usable ? text.replace(/^\uFEFF/, "") : undefined;
  }

  text(redact: boolean): string | undefined {
    if (!redact || this.#plain === undefined) return this.#plain;
    this.#masked ??= maskSecrets(this.#plain, languageOf(this.path));
    return this.#masked;
  }
}

function isMinified(path: string, text: string): boolean {
  // Declaration files are generated with very long import lines, and never minified.
  if (/\.d\.[cm]?ts$/.test(path)) return false;
  const sample = text.slice(0, 20_000);
  const longest = languageOf(path).kind === "prose" ? 2000 : 300;
  return /\.min\.\w+$/.test(path) || (sample.length > 2000 && sample.length / countLines(sample) > longest);
}
