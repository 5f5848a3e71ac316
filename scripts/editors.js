// Provides what test/editors needs besides Neovim. On Debian it unpacks Helix and Emacs, and installs tmux and zsh.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { debianMirror, unpackFromDebian } from "./debian.js";

const CACHE = fileURLToPath(new URL("../.cache/editors", import.meta.url));

/** Emacs looks for its own files under /usr, unless it is told otherwise. */
function emacsIn(home) {
  const [version] = readdirSync(join(home, "libexec/emacs"));
  const programs = join(home, "libexec/emacs", version, readdirSync(join(home, "libexec/emacs", version))[0]);
  const dump = readdirSync(programs).find((name) => name.endsWith(".pdmp"));
  const data = join(home, "share/emacs", version);
  const env = [`EMACSLOADPATH=${data}/lisp`, `EMACSDATA=${data}/etc`, `EMACSDOC=${data}/etc`, `EMACSPATH=${programs}`];
  return ["env", ...env, join(home, "bin/emacs-nox"), `--dump-file=${join(programs, dump)}`, "--no-site-file"];
}

const EDITORS = {
  hx: { suite: "sid", name: "hx", program: "hx", command: (home) => [join(home, "bin/hx")] },
  emacs: { suite: "trixie", name: "emacs-nox", program: "emacs-nox", command: emacsIn },
};

const isOnPath = (program) => spawnSync("sh", ["-c", 'command -v "$0"', program]).status === 0;

/** The command that starts an editor: the one unpacked here, or else the one on PATH. */
export function findEditor(editor) {
  return existsSync(join(CACHE, editor)) ? EDITORS[editor].command(join(CACHE, editor)) : [editor];
}

function install() {
  const missing = ["tmux", "zsh", ...Object.keys(EDITORS)].filter(
    (it) => !isOnPath(it) && !existsSync(join(CACHE, it)),
  );
  const mirror = debianMirror();
  if (missing.length > 0 && !mirror) throw new Error(`These tests need ${missing.join(", ")} on PATH.`);
  mkdirSync(CACHE, { recursive: true });
  for (const name of missing) {
    console.error(`Fetching ${name}`);
    if (!EDITORS[name]) {
      execFileSync("apt-get", ["update"]);
      execFileSync("apt-get", ["install", "--yes", "--no-install-recommends", name]);
      continue;
    }
    const [scratch, home] = [mkdtempSync(join(CACHE, "partial-")), join(CACHE, name)];
    try {
      renameSync(unpackFromDebian({ ...EDITORS[name], mirror, scratch, home }), home);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
}

if (resolve(process.argv[1] ?? "") === fileURLToPath(import.meta.url)) install();
