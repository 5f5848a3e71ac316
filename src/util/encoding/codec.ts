import { createRequire } from "node:module";
import type * as Libraries from "../code-page-libraries.ts";
import { PACKAGE_ROOT } from "../package-root.ts";

export const UTF_8 = "UTF-8";

let libraries: typeof Libraries | undefined;

/** Loads chardet and iconv-lite on first use. Most projects are all UTF-8, and never need them. */
export function codePageLibraries(): typeof Libraries {
  libraries ??= createRequire(PACKAGE_ROOT)("./dist/code-page-libraries.cjs") as typeof Libraries;
  return libraries;
}

/** Keeps a byte-order mark and the line ends. Bytes that the encoding lacks become U+FFFD. */
export function toText(bytes: Buffer, encoding: string): string {
  return encoding === UTF_8 ? bytes.toString() : codePageLibraries().iconv.decode(bytes, encoding, { stripBOM: false });
}

/** The inverse of `toText`. Characters that the encoding lacks are replaced, so the caller must check the result. */
export function toBytes(text: string, encoding: string): Buffer {
  return encoding === UTF_8 ? Buffer.from(text) : codePageLibraries().iconv.encode(text, encoding, { addBOM: false });
}

/**
 * The words of `text` that are not all ASCII. No multi-byte encoding uses a byte below 0x30 inside a character, so
 * this splits at the same places whichever encoding the text was read in.
 */
export function nonAsciiWords(text: string): string[] {
  return text.split(/[^0-\uFFFF]+/).filter((word) => /\P{ASCII}/u.test(word));
}
