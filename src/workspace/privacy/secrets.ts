import type { Language } from "../languages/language.ts";
import { lineEnd, lineStart } from "../text.ts";

/** Stands in for a secret. It is a plain word, so the code round it still parses. */
export const MASK = "__MASKED__";

type Span = [from: number, to: number];

/** Secrets known by their shape. Where a pattern has a group, only the group is secret. */
const SHAPES = [
  /-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----([\s\S]*?)(?=-----END|$)/dg,
  /^[ \t"'#/*+-]{0,40}((?=[\w+/]*[A-Z])(?=[\w+/]*[a-z])(?=[\w+/]*\d)[A-Za-z0-9+/]{60,76}={0,2})(?:\\n)?["',+ ]*$/dgm,
  /\b(?:AKIA|ASIA)[A-Z0-9]{12,}/dg,
  /\b(?:gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|xapp-|[sr]k_(?:live|test)_|whsec_|AIza|ya29\.|GOCSPX-|dop_v1_|shpat_|sk-ant-|sk-proj-|AGE-SECRET-KEY-)[\w-]{10,}/dg,
  /\b(?:sk-|hf_|npm_|pypi-|gsk_|xai-|SG\.)(?=[\w.-]*[\dA-Z])[\w.-]{20,}/dg,
  /\beyJ[\w-]{8,}\.[\w-]{8,}(?:\.[\w-]*)?/dg,
  /\b(?:hooks\.slack\.com\/services|discord(?:app)?\.com\/api\/webhooks)\/([\w/-]{16,})/dg,
  /:\/\/[^\s:/@"'`]{0,100}:(?![$%{<])([^\s/"'`]{1,200})@/dg,
  /\b(?:Bearer|Basic) ((?=[\w.~+/-]*[\d=])[\w.~+/-]{12,}=*)/dg,
  /\b(?:identified by|with password) '([^'\n]+)/dgi,
  /<(?:password|secret|token|api-?key)>(?![$<{])([^<\n]+)/dgi,
];

const PASSWORD = "pass(?:word|wd|phrase)|(?<![a-z])(?:pwd|pass)|secret";
const TOKEN =
  "token|credentials?|(?:api|access|private|secret|signing|encryption|auth|license|account|master|app)[_.-]?key(?:_base)?|(?<![a-z])auth";
/** A telling name, perhaps a type, then an assignment or a setter's bracket, then the value. */
const ASSIGNMENT = new RegExp(
  `(?:(?<password>${PASSWORD})|${TOKEN})(?:_?(?:\\d+|prod|dev|live|test|value))?\\\\?["'\`]?\\]?` +
    `(?:(?::[ \\t]*[\\w&'.[\\] |]{1,30}?| string|\\[\\d*\\])?[ \\t]*(?::=|=>|===?|=|:)|(?<loose>\\(|(?<=["']),|[ \\t](?=["'])))` +
    `(?:\\s{0,40}\\(?\\s{0,40}[bru@]?(?<quote>"""|\\\\"|["'\`])(?<quoted>(?:(?!\\k<quote>)(?:\\\\.|[^\\n\\\\])){0,4000})|[ \\t]*(?<bare>[^\\s"'\`;,]{1,4000}))`,
  "dgi",
);
const PLACEHOLDER = /^(?:\$[{(A-Z_]|[{<]|%[s(]|\*+$)|^(?:true|false|null|none|nil|string|required|optional|[|>]-?)$/i;

function looksRandom(value: string): boolean {
  return /^\S{8,}$/.test(value) && /[a-z]/i.test(value) && (/\d/.test(value) || value.length >= 20);
}

/** In `input("Password: ")` the quote after the name ends a string, and starts no value. */
function quoteCloses({ input = "", indices, groups }: RegExpMatchArray): boolean {
  const at = indices?.groups?.quote?.[0];
  if (at === undefined || groups?.quote?.length !== 1 || !/^(?:[\s),;+.\]]|$)/.test(groups.quoted ?? "")) return false;
  return input.slice(lineStart(input, at), at).split(groups.quote).length % 2 === 0;
}

function assignedSecret(match: RegExpMatchArray, language: Language): Span | undefined {
  const { password, loose, quoted, bare } = match.groups ?? {};
  const value = quoted ?? bare ?? "";
  if (value.length < (password && quoted ? 1 : 4) || PLACEHOLDER.test(value) || quoteCloses(match)) return undefined;
  const span = match.indices?.groups?.[quoted === undefined ? "bare" : "quoted"];
  if (loose) return quoted !== undefined && looksRandom(value) && /\d/.test(value) ? span : undefined;
  if (quoted !== undefined || (language.kind !== "code" && !/^[\w.]+[([]/.test(value))) {
    return password || looksRandom(value) ? span : undefined;
  }
  // In code a bare value is nearly always an expression or a type, unless a comment or a connection string holds it.
  const inConnectionString = password && /[;?&]$/.test(match.input?.[(match.index ?? 0) - 1] ?? "");
  return inConnectionString || (/^[\w+/=!@#-]{8,}$/.test(value) && /\d\D*\d\D*\d/.test(value)) ? span : undefined;
}

function findSecrets(text: string, language: Language): Span[] {
  const spans = [
    ...SHAPES.flatMap((shape) => [...text.matchAll(shape)].map((match) => match.indices?.[1] ?? match.indices?.[0])),
    ...[...text.matchAll(ASSIGNMENT)].map((match) => assignedSecret(match, language)),
  ];
  return spans.filter((span) => span !== undefined).sort((a, b) => a[0] - b[0]);
}

/** How far above a slice the start of a secret may lie: a long private key. */
const LOOK_BACK = 7000;

/** The secrets that touch `from`–`to`, found with enough text round them to know one that the slice cuts. */
function secretsNear(text: string, language: Language, from: number, to: number): Span[] {
  const above = Math.max(0, from - LOOK_BACK);
  const header = text.slice(above, from).lastIndexOf("-----BEGIN");
  const start = Math.max(above, lineStart(text, header < 0 ? from - 200 : above + header));
  return findSecrets(text.slice(start, Math.min(lineEnd(text, to), to + LOOK_BACK)), language)
    .map(([a, b]): Span => [start + a, start + b])
    .filter(([a, b]) => b >= from && a < to);
}

/** A slice of `text` with its keys, tokens and passwords replaced by `MASK`. Every line stays a line. */
export function maskSecrets(
  text: string,
  language: Language,
  from = 0,
  to = text.length,
  maskOf: (secret: string) => string = () => MASK,
): string {
  let masked = "";
  let done = from;
  for (const [start, end] of secretsNear(text, language, from, to)) {
    if (end <= done) continue;
    const [a, b] = [Math.max(start, done), Math.min(end, to)];
    masked += text.slice(done, a) + text.slice(a, b).replace(/\S[^\n]*/g, maskOf);
    done = b;
  }
  return masked + text.slice(done, to);
}

/** Whether the character before `offset` is part of a secret. */
export function endsInSecret(text: string, language: Language, offset: number): boolean {
  return secretsNear(text, language, offset, offset).length > 0;
}
