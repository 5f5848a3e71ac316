import { basename, dirname, join } from "node:path";

const WORDS = [
  "ba?c?k|bkp|backup|old|new|orig(?:inal)?|prev(?:ious)?|saved?|copy|te?mp|disabled|rej|mine|theirs|sw[a-p]|un",
  "rpm(?:new|save|orig)|dpkg-[a-z]+|pac(?:new|save)|kate-swp|crswap|gz|bz2|xz|zst",
].join("|");

/** Each matches what an editor, a tool or a person adds to a file's name to make the name of a copy. */
const MARKS = [
  // a.txt~, a.txt.~3~, and a.txt.~HEAD~ from Emacs
  /(?:\.~[^/]+)?~$/,
  // #a.txt#, .#a.txt
  /^\.?#|#$/g,
  // a.txt.bak, a.txt_old2, a.txt.1, a.txt-2024-05-01T10:00
  new RegExp(`[._-](?:(?:${WORDS})\\d*|\\d[\\dTZ:]*)$|___jb_\\w+___$`, "i"),
  // .a.txt.swp, where the dot in front is Vim's
  /^\.(?=.+\.(?:sw[a-p]|un|kate-swp)$)/,
  // a.bak.txt, a_old.txt
  /[._-](?:bak|backup|old|orig|copy)\d*(?=\.\w+$)/i,
  // a copy.txt, a - Copy.txt, a (1).txt, from a file manager
  /(?: -)? (?:copy(?: \d+)?|\([^()]+\))(?=(?:\.\w+)?$)/i,
  // a_BASE_1234.txt, from git mergetool
  /_(?:BASE|LOCAL|REMOTE|BACKUP)_\d+(?=(?:\.\w+)?$)/,
];
const MAX_NAMES = 16;

/** `path`, and each path whose backup or temporary copy it may be, going by its name. */
export function withOriginals(path: string): string[] {
  const names = new Set([basename(path)]);
  for (const name of names) {
    if (names.size >= MAX_NAMES) break;
    for (const mark of MARKS) names.add(name.replace(mark, "") || name);
  }
  return names.size === 1 ? [path] : [...names].map((name) => inFolder(dirname(path), name));
}

/** In a central backup folder, Vim writes the whole path with `%` for each slash, and Emacs with `!`. */
function inFolder(folder: string, name: string): string {
  const [first = ""] = name;
  return "%!".includes(first) ? join("/", name.replaceAll(first, "/")) : join(folder, name);
}
