import { isUtf8 } from "node:buffer";
import { dirname } from "node:path";
import { toText, UTF_8 } from "../../util/encoding/codec.ts";
import { isInside } from "../../util/paths.ts";
import { decode } from "../../util/text-file.ts";
import { Patterns } from "./patterns.ts";

/**
 * A few short patterns are too little to detect an encoding from, so a file that is not UTF-8 is read in all of these.
 */
const LEGACY_ENCODINGS = [
  ["shift_jis", "euc-jp", "gb18030", "big5", "euc-kr", "koi8-u", "iso-8859-2", "iso-8859-5", "iso-8859-15", "macroman"],
  // Windows saves files in one family of code pages, and its command prompt writes in another.
  [874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((page) => `windows-${page}`),
  [437, 737, 775, 850, 852, 857, 862, 866].map((page) => `cp${page}`),
].flat();

/** One `.bonkignore`, from the disk or from a git revision. */
export class IgnoreFile {
  /** Why its rules are unknown, and the fix. Such a file might have named anything, so it excludes its whole folder. */
  readonly problem: string | undefined;
  readonly #folder: string;
  readonly #readings: Patterns[];

  /** `content` is undefined if the file exists but can't be read. Bytes are better than text of a guessed encoding. */
  constructor(
    readonly path: string,
    content: Buffer | string | undefined,
  ) {
    const texts = Buffer.isBuffer(content) ? possibleTexts(content) : content === undefined ? [] : [content];
    this.#folder = dirname(path);
    this.#readings = texts.map((text) => new Patterns(text.replace(/^\uFEFF/, "").split(/\r\n?|\n/)));
    const problem =
      texts.length === 0
        ? "can't be read. Make it a readable UTF-8 text file under 1 MB, or remove it"
        : this.#readings.find((it) => it.problem)?.problem;
    this.problem = problem && `${path} ${problem}`;
  }

  /** Why this file excludes `path`, if it does. `path` is absolute, and need not exist. */
  exclusion(path: string, isFolder = false): string | undefined {
    if (path === this.#folder || !isInside(this.#folder, path)) return undefined;
    const matches = this.#readings.some((it) => it.matches(path, isFolder, [this.#folder]));
    return this.problem ?? (matches ? `${this.path} excludes it` : undefined);
  }
}

function possibleTexts(bytes: Buffer): string[] {
  const likeliest = decode(bytes);
  if (likeliest === undefined) return [];
  const isUtf16 = bytes.includes(0);
  if (isUtf16 || isUtf8(bytes)) return [likeliest];
  // UTF-8 is among them because a line may have been appended by a tool that uses another encoding.
  return [...new Set([likeliest, ...[UTF_8, ...LEGACY_ENCODINGS].map((it) => toText(bytes, it))])];
}
