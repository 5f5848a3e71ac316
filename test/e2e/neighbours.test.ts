// The plugin among the editor's other keys, menus and buffers.
import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("sharing Neovim %s", (version) => {
  test.each([
    ["nothing", "iabbrev x why", "why\t█"],
    ["keys", "inoremap <Tab> mine", "xmine█"],
    ["another mapping", "inoremap <F2> other| imap <Tab> <F2>", "xother█"],
    ["an expression that yields the key", "imap <expr> <Tab> v:false ? '<Plug>(jump)' : '<Tab>'", "x\t█"],
    ["a function", "lua vim.keymap.set('i', '<Tab>', function() vim.api.nvim_input('lua') end)", "xlua█"],
  ])("with no suggestion, the accept key does what it did when mapped to %s", async (_, mapping, result) => {
    const nvim = await withPuppet(version, { before: `vim.cmd('silent! iunmap <Tab>') vim.cmd([[${mapping}]])` });
    await nvim.keys("ix<Tab>");
    await nvim.holds(result);
  });

  test("an open completion menu comes first, and the suggestion returns when it closes", async () => {
    const nvim = await withPuppet(version, { before: "vim.o.completeopt = 'menuone,noselect'" });
    await nvim.offer("total\nto█", "ken");
    await nvim.keys("<C-n>");
    await nvim.shows("");
    expect(await nvim.bonk("accept")).toBe(false);
    await nvim.keys("<C-e>");
    await nvim.shows("ken");
    await nvim.keys("<C-n><M-i>");
    await nvim.answer("day");
    await nvim.shows("day");
  });

  test.each([
    ["<Esc>", "<Esc>"],
    ["a deleted line", "<Cmd>delete<CR>"],
    [":bwipeout!", "<Cmd>bwipeout!<CR>"],
    ["a move to another window", "<Cmd>new<CR>"],
  ])("a reply after %s draws nothing", async (_, keys) => {
    const nvim = await withPuppet(version);
    await nvim.offer("a\nb = █", "on", { partial: true });
    await nvim.keys(keys);
    await nvim.tell("answer", { text: "one", request: 0, partial: true });
    await nvim.tell("answer", { text: "one\ntwo", request: 0 });
    await nvim.command("silent! buffer 1");
    expect(await nvim.ghost()).toBe("");
    expect((await nvim.requests())[0].cancelled).toBe(true);
  });

  test.each([
    ["prompt", "new | set buftype=prompt"],
    ["terminal", "terminal cat"],
    ["read-only", "view notes.txt"],
  ])("a %s buffer sends nothing, and the status says why", async (kind, command) => {
    const nvim = await withPuppet(version, { files: { "notes.txt": "private\n" } });
    await nvim.command(command);
    await nvim.keys("A<Left><Right>");
    await expect.poll(nvim.mode).toMatchObject({ mode: kind === "terminal" ? "t" : "i" });
    const { requests, documents } = await nvim.heard();
    expect(requests).toEqual([]);
    expect(Object.keys(documents).filter((uri) => uri !== "untitled:Untitled-1")).toEqual([]);
    expect(await nvim.bonk("status")).toMatchObject({ state: "off", message: expect.stringContaining(kind) });
  });

  test.each([
    ["larger than 4 MB", "x".repeat(5_000_000)],
    ["longer than 10,000 characters", "é".repeat(10_001)],
  ])("text %s is skipped, and the status says why", async (reason, text) => {
    const nvim = await withPuppet(version, { files: { "big.txt": text } });
    await nvim.command("edit big.txt");
    await nvim.keys("iab");
    await expect.poll(() => nvim.lua("return vim.fn.col('.')")).toBe(3);
    expect(await nvim.requests()).toEqual([]);
    expect((await nvim.bonk("status")).message).toContain(reason);
    await nvim.keys("<Esc>ccsmall");
    await nvim.answer(" again");
    await nvim.shows(" again");
  });
});
