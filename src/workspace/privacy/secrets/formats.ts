/** Finds the secrets that need no name: a service's token, or a password in a URL, a command or SQL. */
import type { SecretRange } from "./lines.ts";
import { isSecretValue, looksRandom } from "./values.ts";

interface Format {
  /** It matches within one line. Where it has a group, only the group is secret. */
  pattern: RegExp;
  /** A further test of the match, where harmless text can have the same form. */
  confirm?: (value: string) => boolean;
}

const isPassword = (value: string): boolean => isSecretValue(value, "any", ["password", "pass", "pwd"]);
const hasRandomPart = (value: string): boolean =>
  value.split(/[-_.]/).some((it) => it.length >= 8 && /\d|[a-z][A-Z]/.test(it) && looksRandom(it));

const FORMATS: Format[] = [
  // Prefixes that services put on their tokens. The short ones also start ordinary names, such as CSS classes.
  { pattern: /\b(?:AKIA|ASIA)[A-Z0-9]{12,}/dg },
  {
    pattern:
      /\b(?:gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|xapp-|[sr]k_(?:live|test)_|whsec_|AIza|ya29\.|GOCSPX-|dop_v1_|shp(?:at|ss)_|sk-ant-|sk-proj-|AGE-SECRET-KEY-|dckr_pat_|lin_api_|sb_secret_)[\w-]{10,}/dg,
  },
  { pattern: /\b(?:sk-|hf_|npm_|pypi-|gsk_|xai-|pplx-|glsa_|SG\.|hvs\.)[\w.-]{20,}/dg, confirm: hasRandomPart },
  // A JSON Web Token.
  { pattern: /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{8,}(?:\.[\w-]*)?/dg },
  // A line of base64 as wide as a private key's, for a diff or a search result that lacks the key's header.
  {
    pattern:
      /^(?:[^\s:]{1,200}[:-]\d+[:-])?[ \t"'#/*+-]{0,40}?([A-Za-z0-9][A-Za-z0-9+/]{58,75}={0,2})(?:\\n)?["',+ ]{0,9}$/dgm,
    confirm: (value) => /[A-Z]/.test(value) && /[a-z]/.test(value) && looksRandom(value),
  },
  { pattern: /\b(?:hooks\.slack\.com\/services|discord(?:app)?\.com\/api\/webhooks)\/([\w/-]{16,})/dg },
  { pattern: /\b(?:Bearer|Basic) ([\w.~+/-]{12,}=*)/dg, confirm: (value) => isSecretValue(value, "token") },
  // `scheme://user:password@host`, `scheme://token@host`, and the addresses of Go's MySQL driver and of Oracle.
  { pattern: /:\/\/[^\s:/@"'`]{0,100}:([^\s/"'`]{1,200})@/dg, confirm: isPassword },
  { pattern: /:\/\/([\w-]{20,200})@/dg, confirm: looksRandom },
  { pattern: /:([^\s:"'`]{1,200})@(?:(?:tcp|unix)?\(|\/\w)/dg, confirm: isPassword },
  { pattern: /(?:jdbc:oracle:\w+:|\bsqlplus )\w+\/([^\s"'`@]{1,200})@/dg, confirm: isPassword },
  // Short options, whose meaning depends on the program. A line that starts with one continues a command.
  {
    pattern:
      /(?:\b(?:curl|https?|xh) (?:.{0,300}? )?|^[+-]?[ \t]{1,40})(?:-[a-zA-Z]{0,4}u ?|-a |--(?:proxy-)?user[ =])["']?[^\s:"']{0,100}:(?!\d{1,5}\s)([^\s"'`]{1,200})/dgm,
    confirm: isPassword,
  },
  {
    pattern:
      /\b(?:(?:mysql|mariadb)\w{0,9} (?:.{0,300}? )?-p|(?:sshpass|login|twine|mongo\w{0,9}) (?:[^|&;\n]{0,300}? )?-p ?|redis-cli (?:.{0,300}? )?-a |(?:sqlcmd|mosquitto_\w+) (?:.{0,300}? )?-P ?|ldap\w+ (?:.{0,300}? )?-w )["']?([^\s"'`]{1,200})/dg,
    confirm: isPassword,
  },
  { pattern: /\bhtpasswd -\w{0,5}b\w{0,5} \S{1,200} \S{1,100} ["']?([^\s"'`]{1,200})/dg, confirm: isPassword },
  // A password that is piped to a program.
  {
    pattern: /\becho ["']?(?:\w+:)?([^\s"'`]{1,200})["']? ?\| ?(?:chpasswd|sudo -S|.{0,200}--password-stdin)/dg,
    confirm: isPassword,
  },
  { pattern: /\bidentified (?:with \w+ )?by ['"]([^'"\r\n]{1,200})/dgi, confirm: isPassword },
];

/** The secrets in the whole lines `from`–`to`. */
export function formatSecrets(text: string, from: number, to: number): SecretRange[] {
  const lines = text.slice(from, to);
  const found: SecretRange[] = [];
  for (const { pattern, confirm } of FORMATS) {
    for (let match = pattern.exec(lines); match; match = pattern.exec(lines)) {
      const [start, end] = match.indices?.[1] ?? [match.index, pattern.lastIndex];
      if (confirm?.(lines.slice(start, end)) ?? true) found.push([from + start, from + end]);
    }
  }
  return found;
}
