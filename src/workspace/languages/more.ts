import { c } from "./c.ts";
import { csharp } from "./csharp.ts";
import { java } from "./java.ts";
import { HASHES, type Language, SLASHES } from "./language.ts";
import { lua } from "./lua.ts";
import { php } from "./php.ts";
import { ruby } from "./ruby.ts";
import { rust } from "./rust.ts";

export const MORE_LANGUAGES: Language[] = [
  { ...SLASHES, id: "rust", files: [".rs"], grammar: "rust", modules: rust, quotes: ['"'] },
  {
    ...SLASHES,
    id: "lua",
    files: [".lua"],
    grammar: "lua",
    modules: lua,
    lineComment: "--",
    blockComment: ["--[[", "]]"],
  },
  { ...SLASHES, id: "c", files: [".c"], grammar: "c", modules: c },
  // A .h may hold either language, and the grammar of C++ reads both.
  {
    ...SLASHES,
    id: "cpp",
    files: [".cpp", ".cc", ".cxx", ".h", ".hpp", ".hh", ".hxx", ".inl"],
    grammar: "cpp",
    modules: c,
  },
  { ...SLASHES, id: "java", files: [".java"], grammar: "java", modules: java, quotes: ['"""', '"', "'"] },
  { ...SLASHES, id: "csharp", aliases: ["cs", "c-sharp"], files: [".cs"], grammar: "c-sharp", modules: csharp },
  { ...HASHES, id: "ruby", files: [".rb", ".rake", "Gemfile", "Rakefile"], grammar: "ruby", modules: ruby },
  { ...SLASHES, id: "php", files: [".php"], grammar: "php", modules: php },
];
