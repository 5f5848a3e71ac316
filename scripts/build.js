// Bundles the server into dist/, with its grammars and the licences of what the bundle holds.
import { chmodSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licencesOf } from "./licences.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const VSCODE_GRAMMARS = "bash c-sharp cpp go java javascript php python ruby rust tsx typescript".split(" ");
const WASM = [
  "node_modules/web-tree-sitter/web-tree-sitter.wasm",
  "node_modules/tree-sitter-c/tree-sitter-c.wasm",
  "node_modules/@tree-sitter-grammars/tree-sitter-lua/tree-sitter-lua.wasm",
  "node_modules/@tree-sitter-grammars/tree-sitter-kotlin/tree-sitter-kotlin.wasm",
  ...["swift", "dart"].map((name) => `node_modules/@repomix/tree-sitter-wasms/out/tree-sitter-${name}.wasm`),
  ...VSCODE_GRAMMARS.map((name) => `node_modules/@vscode/tree-sitter-wasm/wasm/tree-sitter-${name}.wasm`),
];
// The source of src/workspace/languages/linguist.json.
const LINGUIST = "node_modules/linguist-languages/index.js";

mkdirSync("dist/grammars", { recursive: true });
for (const file of WASM) copyFileSync(file, join("dist/grammars", basename(file)));

const { metafile } = await build({
  entryPoints: { "bonk-lsp": "src/cli/main.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  // Each dynamic import becomes a file of its own, which start-up never reads.
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: "warning",
  banner: {
    js: 'import{createRequire as __require_from}from"node:module";const require=__require_from(import.meta.url);',
  },
});
chmodSync("dist/bonk-lsp.js", 0o755);
for (const name of readdirSync("dist/chunks")) {
  if (!metafile.outputs[`dist/chunks/${name}`]) rmSync(`dist/chunks/${name}`);
}

// Files are read synchronously, so the libraries for legacy encodings can't be a dynamic import.
const codePages = await build({
  entryPoints: ["src/util/code-page-libraries.ts"],
  outfile: "dist/code-page-libraries.cjs",
  bundle: true,
  platform: "node",
  target: "node20",
  minify: true,
  metafile: true,
  logLevel: "warning",
});

const bundled = Object.keys({ ...metafile.inputs, ...codePages.metafile.inputs });
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licencesOf([...bundled, ...WASM, LINGUIST]));
