import { isUtf8 } from "node:buffer";
import { codePageLibraries, toText, UTF_8 } from "./codec.ts";
import { type Guess, guessEncoding } from "./guess.ts";

/** UTF-32LE comes first, because its mark starts with UTF-16LE's. */
const BYTE_ORDER_MARKS = {
  "UTF-32LE": "fffe0000",
  "UTF-32BE": "0000feff",
  "UTF-16LE": "fffe",
  "UTF-16BE": "feff",
  [UTF_8]: "efbbbf",
};

/** Only comments and markup declare an encoding: `open(path, encoding="gbk")` is about some other file. */
const DECLARATIONS = [
  /^(?:.*\r?\n){0,4}?[ \t]*(?:#|\/[/*]|--|[;%*"']|<!--).*?coding[ \t]*[:=][ \t]*([\w.-]+)/,
  /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/,
  /^\s*<[\s\S]*<meta[^>]*charset\s*=\s*["']?([\w.-]+)/i,
  /^@charset "([\w.-]+)/,
];
const DECLARATION_BYTES = 1024;

/** The encoding to read `bytes` in. Undefined for a binary file. */
export function detectEncoding(bytes: Buffer): Guess | undefined {
  const start = bytes.toString("hex", 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => start.startsWith(mark))?.[0];
  if (marked) return marked === UTF_8 && !isUtf8(bytes) ? { encoding: UTF_8, alternatives: [] } : { encoding: marked };
  const [a, b, c, d] = bytes;
  if (a && b === 0 && d === 0) return { encoding: "UTF-16LE" };
  if (a === 0 && b && c === 0) return { encoding: "UTF-16BE" };
  if (bytes.includes(0)) return undefined;
  if (isUtf8(bytes)) return { encoding: UTF_8 };
  const declared = declaredEncoding(bytes);
  const isTrue = declared && !/[\u0080-\u009F\uFFFD]/.test(toText(bytes, declared));
  return isTrue ? { encoding: declared } : guessEncoding(bytes);
}

/** The legacy encoding that a file names near its start, as Python, Emacs, Vim, XML, HTML and CSS do. */
export function declaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString("latin1", 0, DECLARATION_BYTES);
  const label = DECLARATIONS.map((it) => it.exec(head)?.[1])
    .find(Boolean)
    ?.replace(/-(?:unix|dos|mac)$/, "");
  if (!label || /^(?:utf|ucs|base64|hex|binary)/i.test(label)) return undefined;
  return codePageLibraries().iconv.encodingExists(label) ? label : undefined;
}
