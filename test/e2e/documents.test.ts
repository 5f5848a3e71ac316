import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";

const EDITS = [
  ...["dd", "ggdG", "u", "<C-r>", "J", "x", "yyp", "yjP", "gg", "G", "j", "k", "$", "vjd", ">G", "dip"],
  ...["oµ🙂<Esc>", "Oab<CR>c<Esc>", "i<BS><Esc>", "A<CR><CR><Esc>", "<C-v>jIz<Esc>"],
  ...[":silent! %s/a/\\r/g<CR>", ":silent! %s/\\n//<CR>", ":silent! g/b/d<CR>", ":silent! m0<CR>", ":sort<CR>"],
  ...[":edit!<CR>", ":%!cat<CR>", ":silent read a.txt<CR>"],
];

describe.each(VERSIONS)("the server's copy in Neovim %s", (version) => {
  async function start(files) {
    const nvim = await withPuppet(version, { files, before: `vim.cmd('edit ${Object.keys(files)[0]}')` });
    const documents = async () => (await nvim.heard()).documents;
    const inProject = async () =>
      Object.entries(await documents()).map(([uri, text]) => [uri.replace(`${pathToFileURL(nvim.root)}/`, ""), text]);
    return {
      ...nvim,
      has: (expected) => expect.poll(async () => Object.fromEntries(await inProject())).toEqual(expected),
    };
  }

  test("equals the buffer after any run of edits", async () => {
    const nvim = await start({ "a.txt": "alpha\nbeta 🙂\n\ngamma\n" });
    const edits = fc.array(fc.constantFrom(...EDITS), { minLength: 1, maxLength: 6 });
    const staysEqual = fc.asyncProperty(edits, async (keys) => {
      await nvim.lua("for _, keys in ipairs(...) do vim.cmd('silent! normal! ' .. vim.keycode(keys)) end", keys);
      await nvim.keys("i<Esc>");
      await nvim.has({ "a.txt": `${(await nvim.text()).replace("█", "")}\n` });
    });
    await fc.assert(staysEqual, { seed: 1, numRuns: 150, endOnFailure: true });
  });

  test("follows :saveas, :file, a first :write and :bwipeout", async () => {
    const nvim = await start({ "a.txt": "one\n" });
    await nvim.command("saveas b.txt");
    await nvim.has({ "b.txt": "one\n" });
    await nvim.command("file c.txt");
    await nvim.has({ "c.txt": "one\n" });
    await nvim.command("enew | bwipeout! c.txt");
    await nvim.keys("itwo<Esc>:write d.txt<CR>");
    await nvim.has({ "d.txt": "two\n" });
  });

  test("follows a file that changes on disk, and keeps its lines despite stray CRs", async () => {
    const nvim = await start({ "a.txt": "one\n" });
    nvim.write({ "a.txt": "a\rb\r\nc\n" });
    await nvim.command("call system('touch -t 200001010000 a.txt') | checktime");
    await nvim.has({ "a.txt": "a b\nc\n" });
  });

  test("is withdrawn while the buffer, its filetype or everything is off", async () => {
    const nvim = await start({ "a.lua": "a\n", "b.lua": "b\n", "c.py": "c\n" });
    await nvim.command("edit c.py | edit b.lua");
    const all = { "a.lua": "a\n", "b.lua": "b\n", "c.py": "c\n" };
    const left = { buffer: { "a.lua": "a\n", "c.py": "c\n" }, filetype: { "c.py": "c\n" }, global: {} };
    for (const [scope, documents] of Object.entries(left)) {
      await nvim.command(`Bonk toggle ${scope}`);
      await nvim.has(documents);
      expect(await nvim.bonk("status")).toMatchObject({
        state: "off",
        message: expect.stringContaining(":Bonk enable"),
      });
      await nvim.command(`Bonk enable ${scope} `);
      await nvim.has(all);
      await nvim.command("unlet! b:bonk_enabled");
    }
  });
});
