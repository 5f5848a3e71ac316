import { FileCache } from "../../util/text-file.ts";

/** One setting of a git config file. In `key`, the section and the name are in lower case, as git lists them. */
export interface GitSetting {
  key: string;
  value: string;
}

const COMMENT = /[#;].*/;
const SECTION = /\[([\w.-]+)(?:[ \t]+"((?:[^"\\\n]|\\.)*)")?\]/;
const ASSIGNMENT = /([a-z][\w-]*)[ \t]*(?:=((?:[^"\\#;\n]|\\[\s\S]|"(?:[^"\\\n]|\\[\s\S])*")*))?/;
const STATEMENT = new RegExp([COMMENT, SECTION, ASSIGNMENT].map((it) => it.source).join("|"), "gi");
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", b: "\b", "\n": "" };

const files = new FileCache((text) => parse(text ?? ""));

/** The settings of one file, in order, without following its includes. A missing file has none. */
export function readGitConfig(path: string): GitSetting[] {
  return files.get(path) ?? [];
}

export function lastValue(settings: GitSetting[], key: string): string | undefined {
  return settings.findLast((it) => it.key === key)?.value;
}

export function isTrue(value: string | undefined): boolean {
  return /^(?:true|yes|on|-?0*[1-9]\d*)$/i.test(value ?? "");
}

function parse(text: string): GitSetting[] {
  const settings: GitSetting[] = [];
  let prefix = "";
  for (const [, section, subsection, name, value = "true"] of text.matchAll(STATEMENT)) {
    if (section) prefix = section.toLowerCase() + (subsection ? `.${subsection.replace(/\\(.)/g, "$1")}` : "");
    if (name) settings.push({ key: `${prefix}.${name.toLowerCase()}`, value: unquoted(value) });
  }
  return settings;
}

function unquoted(value: string): string {
  return value
    .replace(/^(?:\s|\\\n)+/, "")
    .trimEnd()
    .replace(/"|\\([\s\S])/g, (_, escaped = "") => ESCAPES[escaped] ?? escaped);
}
