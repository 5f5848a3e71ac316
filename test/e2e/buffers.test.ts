// Where the plugin draws nothing, or sends nothing.
import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("modes and buffers in Neovim %s", (version) => {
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
