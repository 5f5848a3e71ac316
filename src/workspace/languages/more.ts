import { HASHES, type Language, SLASHES } from "./language.ts";

export const MORE_LANGUAGES: Language[] = [
  { ...SLASHES, id: "rust", files: [".rs"], grammar: "rust", quotes: ['"'] },
  { ...SLASHES, id: "lua", files: [".lua"], grammar: "lua", lineComment: "--", blockComment: ["--[[", "]]"] },
  { ...SLASHES, id: "c", files: [".c", ".h"], grammar: "c" },
  { ...SLASHES, id: "cpp", files: [".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx"], grammar: "cpp" },
  { ...SLASHES, id: "java", files: [".java"], grammar: "java", quotes: ['"""', '"', "'"] },
  { ...SLASHES, id: "csharp", aliases: ["cs", "c-sharp"], files: [".cs"], grammar: "c-sharp" },
  { ...HASHES, id: "ruby", files: [".rb", ".rake", "Gemfile", "Rakefile"], grammar: "ruby" },
  { ...SLASHES, id: "php", files: [".php"], grammar: "php" },
];
