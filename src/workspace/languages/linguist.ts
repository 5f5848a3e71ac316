/** Tells code from configuration and prose in the languages that have no row in bonk's own table. */
import { basename, extname } from "node:path";
import type { Language } from "./language.ts";
import table from "./linguist.json" with { type: "json" };

type LanguageKind = Language["kind"];

/** Endings that wrap another file's name: `database.yml.erb` is YAML, and `settings.py.example` is Python. */
const WRAPPER = /\.(?:erb|ejs|eex|j2|jinja2?|tm?pl|template|mustache|hbs|liquid|in|dist|example|sample)$/;

let kinds: Record<keyof typeof table, Map<string, LanguageKind>> | undefined;

function indexed(wordsByKind: Record<LanguageKind, string>): Map<string, LanguageKind> {
  const entries = Object.entries(wordsByKind) as [LanguageKind, string][];
  return new Map(entries.flatMap(([kind, words]) => words.split(" ").map((word) => [word, kind] as const)));
}

/** The kind of a file by GitHub Linguist's list, which `scripts/languages.js` condenses into `linguist.json`. */
export function linguistKind(path: string, languageId: string): LanguageKind | undefined {
  kinds ??= { ids: indexed(table.ids), files: indexed(table.files) };
  const { ids, files } = kinds;
  const byName = (name: string): LanguageKind | undefined => files.get(name) ?? files.get(extname(name));
  const name = basename(path).toLowerCase();
  const wrapped = WRAPPER.test(name) ? byName(name.replace(WRAPPER, "")) : undefined;
  return wrapped ?? ids.get(languageId.toLowerCase()) ?? byName(name);
}
