import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findEditor } from "../../scripts/editors.js";
import { findNeovim } from "../../scripts/neovim.js";
import { block } from "../assist/support.ts";
import { inTerminal, setUp } from "./terminal.ts";

const FILES = { "a.py": "import cart\n" };
const HELIX_SETTINGS = { "../home/.config/helix/languages.toml": readFileSync(setUp("helix/languages.toml")) };
const REPLY = "sum(prices, start=$1)";

type Terminal = Awaited<ReturnType<typeof inTerminal>>;

/** The server may not have been up for the last key, so this tries again. */
function untilShown(terminal: Terminal, text: string, ...keys: string[]) {
  const look = () => (terminal.screen().includes(text) || terminal.press(...keys)) && terminal.screen();
  return expect.poll(look, { interval: 1500, timeout: 25_000 }).toContain(text);
}

test("Helix completes from its menu", async () => {
  const files = { ...FILES, ...HELIX_SETTINGS };
  const helix = await inTerminal([...findEditor("hx"), "a.py"], files, REPLY);
  await helix.shows("import cart");
  helix.type("ototal = ");
  await untilShown(helix, REPLY, "C-x");
  helix.press("Tab", "Enter");
  await helix.shows(`total = ${REPLY}`);
});

test("Helix runs a code action on the function at its cursor, and keeps the file's line ends", async () => {
  const crlf = (text: string) => text.replaceAll("\n", "\r\n");
  const files = { "a.py": crlf("def f():\n    return 1\n\nx = f()\n"), ...HELIX_SETTINGS };
  const helix = await inTerminal([...findEditor("hx"), "a.py"], files, block("def f():\n    one = 1\n    return one"));
  await helix.shows("return 1");
  await untilShown(helix, "bonk: Refactor", "Space", "a");
  const row = helix
    .screen()
    .match(/bonk: \w+/g)
    ?.indexOf("bonk: Refactor");
  helix.press(...Array(row).fill("Down"), "Enter");
  await helix.shows("return one");
  helix.type(":w\r");
  await expect.poll(() => helix.sandbox.read("a.py")).toBe(crlf("def f():\n    one = 1\n    return one\n\nx = f()\n"));
});

test("Emacs completes through Eglot", async () => {
  const emacs = await inTerminal(
    [...findEditor("emacs"), "-nw", "-q", "-l", setUp("emacs/bonk.el"), "a.py", "-f", "eglot"],
    FILES,
    REPLY,
  );
  await emacs.shows(/eglot:/);
  emacs.press("M->");
  emacs.type("total = ");
  await untilShown(emacs, `total = ${REPLY}`, "C-M-i");
  emacs.press("C-x", "C-s");
  await expect.poll(() => emacs.sandbox.read("a.py")).toBe(`import cart\ntotal = ${REPLY}\n`);
});

test.each([
  ["inline", "Tab"],
  ["menu", "C-y"],
])("Neovim 0.12 with no plugin: %s", async (name, accept) => {
  const nvim = await inTerminal(
    [findNeovim("0.12"), "--clean", "-n", "-u", setUp(`neovim/${name}.lua`), "a.py"],
    FILES,
    REPLY,
  );
  await nvim.shows("import cart");
  nvim.type("ototal = ");
  await untilShown(nvim, REPLY, "BSpace", "Space");
  nvim.press(accept);
  await nvim.shows(`total = ${REPLY}`);
  nvim.press("Escape");
  await expect.poll(() => nvim.screen()).not.toContain("INSERT");
  nvim.press(":w", "Enter");
  await expect.poll(() => nvim.sandbox.read("a.py")).toBe(`import cart\ntotal = ${REPLY}\n`);
});

test.each([
  ["bash", "--norc"],
  ["zsh", "-f"],
])("%s completes the command line, and runs nothing", async (name, bare) => {
  const shell = await inTerminal([name, bare], {}, "$(touch ran)\u001b[2J é\ntouch ran\n");
  shell.type(`source ${setUp(`shell/bonk.${name}`)}; echo re''ady\n`);
  await shell.shows("ready");
  shell.type("echo 'é' `touch ran`  # end");
  shell.press(...Array(6).fill("Left"), "C-x", "C-o");
  await shell.shows("echo 'é' `touch ran` $(touch ran) # end");
  shell.type("!");
  await shell.shows("$(touch ran)! # end");
  expect(existsSync(shell.sandbox.path("ran"))).toBe(false);
});
