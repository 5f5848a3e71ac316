import type { Modules } from "./modules.ts";

/** Everything that bonk knows about one language. */
export interface Language {
  /** The LSP language id. */
  id: string;
  /** Other ids that editors use for it. */
  aliases?: string[];
  /** File name endings (with the dot) and whole file names. */
  files: string[];
  /** The tree-sitter grammar: `tree-sitter-NAME.wasm`. */
  grammar?: string;
  /** Its files are markup with code in `<script>` blocks, and `grammar` is for that code. */
  hasScriptBlocks?: boolean;
  lineComment?: string;
  blockComment?: [open: string, close: string];
  /** String delimiters, longest first. Those longer than one character, and the backtick, may span lines. */
  quotes: string[];
  /** Prose is completed a sentence at a time. In `config` files a value needs no quotes. */
  kind: "code" | "config" | "prose";
  /** How its files declare and import names. Needs `grammar`. */
  modules?: Modules;
}

type Punctuation = Pick<Language, "kind" | "lineComment" | "blockComment" | "quotes">;

export const SLASHES: Punctuation = { kind: "code", lineComment: "//", blockComment: ["/*", "*/"], quotes: ['"', "'"] };
export const HASHES: Punctuation = { kind: "code", lineComment: "#", quotes: ['"', "'"] };
