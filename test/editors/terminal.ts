import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { later } from "../support/cleanup.ts";
import { mockServer } from "../support/mock-server.ts";
import { ENTRY, type Files, REPOSITORY, Sandbox } from "../support/sandbox.ts";

export const setUp = (name: string) => join(REPOSITORY, "editors", name);

/** A real program in tmux, with `bonk-lsp` on its PATH, and a mock server for the model. */
export async function inTerminal(command: string[], files: Files, reply: string) {
  const [sandbox, model] = [new Sandbox({ ".git/HEAD": "", ...files }), await mockServer("llamacpp", reply)];
  sandbox.userSettings(model.settings());
  const bin = join(sandbox.home, "bin");
  mkdirSync(bin);
  symlinkSync(ENTRY, join(bin, "bonk-lsp"));
  const options = {
    cwd: sandbox.root,
    env: { ...sandbox.env, PATH: `${bin}:${sandbox.env.PATH}`, LANG: "C.UTF-8" },
    encoding: "utf8",
  } as const;
  const socket = ["-S", join(sandbox.folder, "tmux"), "-f", "/dev/null"];
  const tmux = (...args: string[]) => execFileSync("tmux", [...socket, ...args], options);
  tmux("new-session", "-d", "-x", "110", "-y", "30", ...command);
  later(() => spawnSync("tmux", [...socket, "kill-server"]));
  const screen = () => tmux("capture-pane", "-p");
  return {
    sandbox,
    model,
    screen,
    /** Presses keys, given by tmux's names for them. */
    press: (...keys: string[]) => tmux("send-keys", ...keys),
    type: (text: string) => tmux("send-keys", "-l", "--", text),
    shows: (text: string | RegExp) => expect.poll(screen, { timeout: 20_000 }).toMatch(text),
  };
}
