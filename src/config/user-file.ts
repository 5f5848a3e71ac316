import { realpathSync } from "node:fs";
import { applyEdits, modify } from "jsonc-parser";
import { writeWhole } from "../util/files.ts";
import type { Table } from "../util/table.ts";
import { readText, statOf } from "../util/text-file.ts";

/** Sets keys of one section of a settings file, or removes those that are undefined. Its comments stay, and so does a link to it. */
export function changeSettings(file: string, section: string, values: Table): void {
  const stats = statOf(file);
  let text = (stats && readText(file)) || "{}\n";
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.includes("\t"), tabSize: indent.length };
  for (const [key, value] of Object.entries(values))
    text = applyEdits(text, modify(text, [section, key], value, { formattingOptions }));
  writeWhole(stats ? realpathSync(file) : file, text, stats?.mode);
}
