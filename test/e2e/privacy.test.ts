import { expect, test } from "vitest";
import { VERSIONS, withModel } from "./support/editor.ts";

test.each(VERSIONS)(
  "Neovim %s sends no copy of an excluded file, and no edit from another repository",
  async (version) => {
    const files = { "a/.git/HEAD": "", "a/.bonkignore": "config/prod.py", "a/config/prod.py": "", "b/.git/HEAD": "" };
    const nvim = await withModel(version, { files, reply: "1" });
    async function typeIn(name: string, text: string) {
      await nvim.keys("<Esc>");
      await nvim.lua("vim.cmd('silent hide edit ' .. vim.fn.fnameescape(...))", name);
      await nvim.keys(`i${text}`);
      await nvim.holds(`${text}█`);
    }

    await typeIn(`fugitive://${nvim.root}/a/.git//0/config/prod.py`, "canary = ");
    await expect.poll(async () => (await nvim.bonk("status")).message).toContain(".bonkignore excludes it");
    for (const [name = "", text = ""] of [
      ["b/x.py", "in_b + "],
      ["a/x.py", "in_a + "],
      ["a/y.py", "last + "],
    ]) {
      // The server gets a buffer with its first request, so only what is typed after that is an edit.
      await typeIn(name, "x = ");
      await nvim.shows("1");
      await nvim.keys(text);
      await nvim.holds(`x = ${text}█`);
      await nvim.shows("1");
    }
    expect(new Set(nvim.prompts().at(-1)?.match(/in_\w/g))).toEqual(new Set(["in_a"]));
    expect(nvim.model.traffic.join()).not.toContain("canary");
  },
);
