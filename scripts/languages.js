// Writes the table that tells code from configuration and prose, from GitHub Linguist's list of languages.
// Run `node scripts/languages.js` after updating `linguist-languages`.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as linguist from "linguist-languages";

/** Linguist counts these as programming or markup, but their values need no quotes. */
const UNQUOTED_MODES = ["sh", "batchfile", "dockerfile", "makefile", "yaml", "ini", "properties"];
const UNQUOTED = ["Shell", "CMake", "Just", "Procfile", "Earthly", "Bru", "Jinja", "Go Template", "Terraform Template"];
/** Linguist counts these as data, but an unquoted word in them is a type or a name. */
const SCHEMAS = ["GraphQL", "Protocol Buffer", "Prisma", "SQL"];

function kindOf({ name, group, type, aceMode }) {
  if (type === "prose") return "prose";
  if (UNQUOTED_MODES.includes(aceMode) || UNQUOTED.includes(name) || UNQUOTED.includes(group)) return "config";
  return type === "data" && !SCHEMAS.includes(name) ? "config" : "code";
}

/** For each kind, its language ids and its file endings and names, joined by spaces so that they cost little to load. */
export function linguistTable() {
  const rank = (language) => ["code", "config", "prose"].indexOf(kindOf(language));
  const languages = Object.values(linguist)
    .filter((it) => it.name)
    .sort((a, b) => rank(a) - rank(b));
  // Where languages share a word, the one that has it as its name or first ending wins, and then code wins.
  const byKind = (...listers) => {
    const kinds = new Map();
    for (const list of listers)
      for (const language of languages)
        for (const word of list(language) ?? [])
          if (!word.includes(" ") && !kinds.has(word.toLowerCase())) kinds.set(word.toLowerCase(), kindOf(language));
    const words = (kind) => [...kinds.keys()].filter((it) => kinds.get(it) === kind).sort();
    return Object.fromEntries(["code", "config", "prose"].map((kind) => [kind, words(kind).join(" ")]));
  };
  return {
    ids: byKind(
      (it) => [it.name],
      (it) => it.aliases,
    ),
    files: byKind(
      (it) => it.extensions?.slice(0, 1),
      (it) => it.extensions,
      // A whole name matters only if it isn't configuration, which is the default.
      (it) => (kindOf(it) === "config" ? [] : it.filenames),
    ),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const table = new URL("../src/workspace/languages/linguist.json", import.meta.url);
  writeFileSync(table, `${JSON.stringify(linguistTable(), null, 2)}\n`);
}
