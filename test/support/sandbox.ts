import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { later } from "./cleanup.ts";

export const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
/** `BONK_ENTRY` names another build to run, for comparing two versions. */
export const ENTRY = process.env.BONK_ENTRY ?? join(REPOSITORY, "dist/bonk-lsp.js");

export type Files = Record<string, string | Buffer>;

/** A project folder and a home folder, both temporary, and an environment that holds nothing of this machine's. */
export class Sandbox {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "bonk-")));
  readonly root = join(this.folder, "project");
  readonly home = join(this.folder, "home");
  // Port 9 is never served, so auto-detection finds only what a test points it at.
  readonly env: Record<string, string> = {
    PATH: `${dirname(process.execPath)}:/usr/bin:/bin`,
    HOME: this.home,
    OLLAMA_HOST: "127.0.0.1:9",
    LLAMA_ARG_PORT: "9",
  };

  constructor(files: Files = {}) {
    mkdirSync(this.root);
    mkdirSync(this.home);
    this.write(files);
    // A server whose editor has gone may still be saving its counts.
    later(() => rm(this.folder, { recursive: true, force: true, maxRetries: 5 }));
  }

  path(name: string) {
    return join(this.root, name);
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  userSettings(settings: object | string | Buffer) {
    const isText = typeof settings === "string" || Buffer.isBuffer(settings);
    this.write({ "../home/.config/bonk/config.json": isText ? settings : JSON.stringify(settings) });
  }

  read(name: string) {
    return readFileSync(this.path(name), "utf8");
  }

  git(...args: string[]) {
    const who = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
    return execFileSync("git", [...who, ...args], { cwd: this.root, env: this.env, encoding: "utf8", stdio: "pipe" });
  }

  /** Makes the project a repository if it is none, and commits all of it. */
  commit() {
    for (const args of [["init"], ["add", "-A"], ["commit", "--allow-empty", "-m", "Start"]]) this.git(...args);
    return this;
  }

  statePath(name = "") {
    return join(this.home, ".local/state/bonk", name);
  }

  /** All that bonk has stored, as one text. */
  stored() {
    const names = existsSync(this.statePath())
      ? readdirSync(this.statePath(), { recursive: true, encoding: "utf8" })
      : [];
    const files = names.map((name) => this.statePath(name)).filter((path) => /\.(?:json|log)$/.test(path));
    return files.map((path) => readFileSync(path, "utf8")).join("\n");
  }

  /** Runs `bonk-lsp` in the project. */
  async run(args: string[], input = "") {
    const child = spawn(process.execPath, [ENTRY, ...args], { cwd: this.root, env: this.env });
    child.stdin.on("error", () => {}).end(input);
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
    return { stdout, stderr, code };
  }
}

/** A process that has ended counts as gone, even if nobody has reaped it. */
export function isRunning(pid: number) {
  return /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).stdout);
}
