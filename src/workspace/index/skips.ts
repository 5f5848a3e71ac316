/** What isn't worth indexing. This saves work; privacy is the business of `Workspace`. */

export const MAX_INDEXED_BYTES = 256_000;

const HIDDEN = /(?:^|\/)\.(?!(?:bonk|github|circleci)(?:\/|$))/;
const DEPENDENCIES =
  /(?:^|\/)(?:node_modules|bower_components|vendor|third_party|site-packages|venv|__pycache__|Pods)(?:\/|$)/;
const OUTPUT = /(?:^|\/)(?:dist|_?build|out|target|obj|coverage|cmake-build-[^/]*)(?:\/|$)/;
const SOURCES = /(?:^|\/)(?:src|lib|lua|internal|pkg|cmd)(?:\/|$)/;

const LOCK_FILE = /[.-]lock(?:b|file|\.json|\.ya?ml|\.hcl)?$|^(?:go(?:\.work)?\.sum|npm-shrinkwrap\.json)$/;
const SCRATCH_FILE = /~$|^\.?#|^\.DS_Store$|\.min\.\w+$/;
const USELESS_TYPES = new Set(
  [
    "png jpg jpeg gif webp avif ico bmp tiff svg psd pdf woff woff2 ttf otf eot mp3 mp4 wav ogg mov webm",
    "zip gz tgz bz2 xz zst 7z tar jar whl exe dll so dylib a o class pyc wasm bin db sqlite parquet npy gguf",
    "csv tsv jsonl ndjson log map snap swp swo swx tmp bak orig pid tsbuildinfo",
  ].flatMap((types) => types.split(" ")),
);

/** `way` leads from the root to a folder, with forward slashes. */
export function skipsFolder(way: string): boolean {
  if (HIDDEN.test(way) || DEPENDENCIES.test(way)) return true;
  // `src/build` is code about building.
  const output = way.search(OUTPUT);
  return output >= 0 && !SOURCES.test(way.slice(0, output));
}

export function skipsFile(name: string): boolean {
  const dot = name.lastIndexOf(".");
  const type = dot > 0 ? name.slice(dot + 1).toLowerCase() : "";
  return USELESS_TYPES.has(type) || LOCK_FILE.test(name) || SCRATCH_FILE.test(name);
}
