/** Finds the body of a private key in PEM or PGP armour. A header with no body below it hides nothing. */
import { occurrences, parseLine, type SecretRange } from "./lines.ts";
import { matchAt } from "./literals.ts";

/** Enough for an 8,192-bit RSA key or a PGP key with subkeys. Further lines are still found by their format. */
const MAX_KEY_CHARS = 16_000;
const HEADER = /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----/y;
/** One line of a body, with the quotes, comment marks and `+` that code wraps it in. */
const BODY_LINE =
  /^(?:[\s"'`#*,.]|\/\/ |\+ |b(?=["'])){0,80}((?:[A-Za-z\d+/=]{16,} )*[A-Za-z\d+/=]+)(?: ?-----END.*|[\s"'`+,.;)\\]*)$/d;
/** What may stand between the header and the body: punctuation, or a field such as `Proc-Type: 4,ENCRYPTED`. */
const FILLER = /^[^A-Za-z\d]*(?:$|(?:Proc-Type|DEK-Info|Version|Comment): )/;

/** The lines of every key's body that may reach into `from`–`to`. */
export function* privateKeyBodies(text: string, from: number, to: number): Generator<SecretRange> {
  for (const offset of occurrences(text, "-----BEGIN", from - MAX_KEY_CHARS, to)) {
    const header = matchAt(HEADER, text, offset)?.[0];
    if (header) yield* bodyLines(text.slice(offset + header.length, offset + MAX_KEY_CHARS), offset + header.length);
  }
}

function* bodyLines(body: string, offset: number): Generator<SecretRange> {
  // Between a header and a footer with no code in between, every line is the key, whatever it looks like.
  const footer = body.indexOf("-----");
  const isEnclosed = body.startsWith("-----END", footer) && !/["'`;(]/.test(body.slice(0, footer));
  let previousLength = 0;
  // In a string, a line ends with a written `\n`.
  for (const { 0: written, index } of (isEnclosed ? body.slice(0, footer) : body).matchAll(
    /(?<=^|\n|\\n)(?:[^\n\\]|\\(?!\\?[rn]))+/g,
  )) {
    const { content, start } = parseLine(written, offset + index);
    if (FILLER.test(content)) continue;
    const [from, to] = isEnclosed ? [0, content.length] : (BODY_LINE.exec(content)?.indices?.[1] ?? [0, 0]);
    // Only the last line of a body is short, so a short word anywhere else is code.
    if (!isEnclosed && (to === 0 || (to - from < 16 && previousLength < 16))) return;
    yield [start + from, start + to];
    if (content.includes("-----END")) return;
    previousLength = to - from;
  }
}
