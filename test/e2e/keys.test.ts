import { describe, expect, test } from "vitest";
import { editor, PUPPET, VERSIONS, withPuppet } from "./support/editor.ts";
import { blinkWrapper, cmpWrapper } from "./support/plugins.ts";

const OLD_JOBS = {
  "no mapping": "",
  keys: "inoremap <Tab> mine",
  "another mapping": "imap <Tab> <F2>",
  "itself, then another mapping": "imap <Tab> <Tab><F2>",
  "an expression that yields the key": "imap <expr> <Tab> v:false ? '<Plug>(jump)' : '<Tab>'",
  "an expression that yields another mapping": "imap <expr> <Tab> '<F2>'",
  "a Lua expression":
    "lua vim.keymap.set('i', '<Tab>', function() return '<Tab><F2>' end, { expr = true, remap = true })",
  "a function": "lua vim.keymap.set('i', '<Tab>', function() vim.api.nvim_feedkeys('lua', 'in', false) end)",
};
const USES = [
  "A<Tab>xy<Esc>",
  "qaA<Tab>x<Esc>jq2@a",
  ':execute "%normal A\\<lt>Tab>x"<CR>',
  "2A<Tab>x<Esc>j.",
  "A teh<Tab>x<Esc>",
  "R<Tab>x<Esc>",
  "Ax<M-l>ay<Esc>",
];

/** The buffer after each use of the keys. */
async function results(nvim, uses) {
  const texts = [];
  for (const keys of uses) {
    await nvim.lua("vim.g.done = false vim.api.nvim_buf_set_lines(0, 0, -1, true, { 'a', 'b', 'c' })");
    await nvim.keys(`gg${keys}<Cmd>let g:done = v:true<CR>`);
    await expect.poll(() => nvim.lua("return vim.g.done"), { interval: 2 }).toBe(true);
    texts.push(await nvim.text());
  }
  return texts;
}

async function health(nvim) {
  await nvim.command("silent checkhealth bonk");
  await expect.poll(nvim.text).toContain("Server:");
  const report = await nvim.text();
  await nvim.command("bwipeout");
  return report;
}

describe.each(VERSIONS)("keys in Neovim %s", (version) => {
  test("with no suggestion, a key does what it does without bonk, in bursts, macros, :normal and `.`", async () => {
    const nvim = await withPuppet(version, { options: { keymaps: {} } });
    for (const [name, mapping] of Object.entries(OLD_JOBS)) {
      await nvim.bonk("setup", { server: PUPPET.server });
      for (const command of ["imapclear", "iabbrev teh the", "inoremap <F2> other", mapping])
        await nvim.command(command);
      const without = await results(nvim, USES);
      await nvim.bonk("setup", PUPPET);
      expect(await results(nvim, USES), name).toEqual(without);
    }
  });

  test("keys other than <Tab> keep their own behaviour too", async () => {
    const nvim = await withPuppet(version, { before: "vim.cmd('iabbrev teh the')", options: { keymaps: {} } });
    const uses = {
      "<CR>": "A teh<CR>  x<CR><CR>y<Esc>oa<C-n><Up><Down><CR>z<Esc>",
      "<Esc>": "A teh<Esc>o  x<CR><Esc>3ay<Esc>",
      ";": "A teh;x<Esc>j.",
      "<C-e>": "O<C-e>x <C-n><C-e>y<Esc>",
      "<C-y>": "o<C-y>x <C-n><C-y>y<Esc>",
      "<C-j>": "Ax<C-j>y<Esc>",
      "<Right>": "ix<Right>y<Esc>j.",
      "<Down>": "Axyz<Down><Down>y<Esc>",
      "<C-Right>": "Ix y<Home><C-Right>z<Esc>",
      "<M-Bslash>": "Ax<M-Bslash><Esc>ay<Esc>",
    };
    const without = await results(nvim, Object.values(uses));
    for (const [index, [key, use]] of Object.entries(uses).entries()) {
      await nvim.bonk("setup", { ...PUPPET, keymaps: { accept: key } });
      expect(await results(nvim, [use]), key).toEqual([without[index]]);
    }
  });

  test.each([
    ["blink.cmp", blinkWrapper],
    ["nvim-cmp", cmpWrapper],
  ])("under a wrapper like %s's, <Tab> keeps its place among the keys, and accepts", async (_, wrapper) => {
    const nvim = await withPuppet(version);
    await nvim.lua(wrapper("<Tab>"));
    await nvim.bonk("setup", PUPPET); // a second setup() must not make the two mappings call each other
    expect(await results(nvim, USES.slice(0, 3))).toEqual(["a\tx█y\nb\nc", "a\tx\nb\tx\nc\t█x", "a\tx\nb\tx\nc\t█x"]);
    await nvim.offer("a█", "bc");
    await nvim.keys("b<Tab>!");
    await nvim.holds("abc!█");
  });

  test("keymaps = 'default' maps a set of keys", async () => {
    const nvim = await withPuppet(version, { options: { keymaps: "default" } });
    await nvim.offer("█", "one two\nthree\nfour");
    await nvim.keys("<M-w><M-l><M-l><C-]><M-Bslash>");
    await nvim.answer("!");
    await nvim.shows("!");
    await nvim.keys("<Tab>");
    await nvim.holds("one two\nthree!█");
    expect(await health(nvim)).not.toContain("WARNING");
  });

  test("with no accept key, the first suggestion brings one notice, and :checkhealth warns", async () => {
    const nvim = await withPuppet(version, { options: { keymaps: {} } });
    await nvim.offer("a█", "bc");
    await nvim.keys("x");
    await nvim.answer("yz");
    await nvim.keys("<Esc>");
    expect((await nvim.messages()).match(/keymaps = 'default'/g)).toHaveLength(1);
    expect(await health(nvim)).toMatch(/WARNING .*no accept key/);
    await nvim.lua("vim.keymap.set('i', '<C-l>', function() require('bonk').accept() end)");
    expect(await health(nvim)).not.toContain("WARNING");
  });

  test(":checkhealth names each key that a menu or another mapping takes first", async () => {
    const nvim = await editor(version);
    const keymaps = { accept: "<Tab>", accept_line: "<C-l>", accept_word: "<F2>", next: "<C-j>", prev: "<F3>" };
    await nvim.bonk("setup", { ...PUPPET, keymaps: { ...keymaps, dismiss: "<C-e>", cancel: "<F4>", toggle: "<F5>" } });
    await nvim.lua(`
      package.loaded['blink.cmp.config'] = { keymap = {
        ['<tab>'] = { 'select_and_accept', 'fallback' },
        ['<C-l>'] = { 'show' },
        ['<F4>'] = { 'snippet_forward', 'fallback' },
        ['<F5>'] = { function() return require('bonk').toggle() end },
      } }
      package.loaded['blink.cmp.keymap'] = { get_mappings = function(keymap) return keymap end }
      package.loaded.cmp = { get_config = function() return { mapping = { ['<C-J>'] = { i = print } } } end }
      vim.keymap.set('i', '<F2>', 'mine', { buffer = true })`);
    expect((await health(nvim)).match(/(?<=WARNING ).*/g)).toEqual([
      expect.stringMatching(/^<Tab> .* goes to blink.cmp while its menu is open/),
      expect.stringMatching(/^<C-l> .* never reaches bonk/),
      expect.stringMatching(/^<F2> .* has another mapping/),
      expect.stringMatching(/^<C-e> .* even if Neovim's menu is open/),
      expect.stringMatching(/^<C-j> .* goes to nvim-cmp/),
    ]);
  });
});
