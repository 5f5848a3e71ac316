import { readFileSync } from "node:fs";
import { applyEdits, modify } from "jsonc-parser";
import { encodeOrExplain } from "../util/encoding/encode.ts";
import { writeWhole } from "../util/files.ts";
import { realPath } from "../util/paths.ts";
import type { Table } from "../util/table.ts";
import { readText, statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";

/**
 * Sets keys of one section of a settings file, or removes those that are undefined. The file's comments, encoding and
 * line ends stay, and so does a symbolic link to it.
 */
export function changeSettings(file: string, section: string, values: Table): void {
  const stats = statOf(file);
  const old = stats ? readText(file) : "";
  if (old === undefined)
    throw new UserError(`${file} can't be read as text, so it was not changed. Check its permissions and encoding.`);
  let text = old || "{}\n";
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.includes("\t"), tabSize: indent.length };
  for (const [key, value] of Object.entries(values))
    text = applyEdits(text, modify(text, [section, key], value, { formattingOptions }));
  const encoded = encodeOrExplain(stats && readFileSync(file), text);
  if ("problem" in encoded) throw new UserError(`The encoding of ${file} ${encoded.problem}`);
  writeWhole(realPath(file), encoded.bytes, stats?.mode);
}
