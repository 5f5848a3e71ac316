// Ghost text beside completion menus, and the count of the lines that don't show.
import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";
import { MENUS, menuGhostText, SIGNATURE_HELP } from "./support/plugins.ts";

const row = async (nvim, index) => (await nvim.screen()).split("\n").at(index);

describe.each(VERSIONS)("hidden lines in Neovim %s", (version) => {
  test.each(Object.keys(MENUS))("beside %s, the first line shows with a count, or nothing if so set", async (name) => {
    const { before, open, close } = MENUS[name];
    const nvim = await withPuppet(version, { before });
    await nvim.offer("total\nto█", "ken(\n  a,\n)");
    await nvim.keys(open);
    await expect.poll(() => row(nvim, 1)).toBe("token(  +2 lines");
    await nvim.shows("ken(");
    await nvim.keys(close);
    await expect.poll(nvim.screen).toBe("total\ntoken(\n  a,\n)");
    await nvim.keys(open);
    await nvim.shows("ken(");
    await nvim.keys("<Tab>");
    await nvim.holds("total\ntoken(\n  a,\n)█");

    const hiding = await withPuppet(version, { before, options: { completion: { with_menu: "hide" } } });
    await hiding.offer("total\nto█", "ken");
    await hiding.keys(open);
    await hiding.shows("");
    expect(await hiding.bonk("accept")).toBe(false);
    await hiding.keys(close);
    await hiding.shows("ken");
    await hiding.keys(open);
    await hiding.shows("");
    await hiding.keys(`${close}<Tab>`); // in a burst, the suggestion has had no time to show again
    await hiding.holds("total\nto\t█");
  });

  test.each(["blink_cmp", "cmp:GHOST_TEXT"])("ghost text in the namespace %s gives way to bonk's", async (name) => {
    const nvim = await withPuppet(version, { before: menuGhostText(name) });
    await nvim.offer("to█", "ken");
    await expect.poll(nvim.screen).toBe("token");
    await nvim.keys("<M-d>");
    await expect.poll(nvim.screen).toBe("toTHEIRS");
  });

  test("lines past the window's end are counted, until scrolling makes room", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer(`${"\n".repeat(20)}f(█) // end`, "a,\nb,\nc,\nd)", { replace: 1 });
    expect((await nvim.screen()).trim()).toBe("f(a,) // end  +2 lines\nb,");
    await nvim.lua("vim.fn.winrestview({ topline = 10 })");
    await expect.poll(async () => (await nvim.screen()).trim()).toBe("f(a,\nb,\nc,\nd) // end");
  });

  test("lines under another floating window are counted", async () => {
    const nvim = await withPuppet(version, { before: SIGNATURE_HELP.before });
    await nvim.offer("a█", "\nsecond\nthird\nfourth");
    await nvim.keys(SIGNATURE_HELP.open);
    await expect.poll(() => row(nvim, 0)).toBe("a  +2 lines");
    await nvim.shows("\nsecond");
  });

  test("lines past the window's right edge are counted, and the count stays on the screen", async () => {
    const nvim = await withPuppet(version, { before: "vim.o.wrap = false" });
    const long = "x".repeat(90);
    await nvim.offer("a█", `${long}\n${long}\nshort`);
    expect(await row(nvim, 0)).toMatch(/^ax+ {2}2 lines cut off$/);
    await nvim.keys("<Esc>:set wrap<CR>");
    await nvim.offer(`${"\n".repeat(21)}b█`, `${long}\nshort`);
    await expect.poll(nvim.screen).toMatch(/bx+ {2}\+1 line, 1 line cut off/);
  });
});

test("'autocomplete' follows the same rule while the user types", async () => {
  const nvim = await withPuppet("0.12", { before: "vim.o.autocomplete = true" });
  await nvim.offer("total tokens\n█", "token(\n  tot)");
  for (const [index, key] of [..."tok"].entries()) {
    await nvim.keys(key);
    await nvim.shows("oken(".slice(index));
    expect(await row(nvim, 1)).toBe("token(  +1 line");
  }
  await nvim.keys("<Tab>");
  await nvim.holds("total tokens\ntoken(\n  tot)█");
  expect(await nvim.lua("return { vim.go.autocomplete, vim.bo.autocomplete == nil }")).toEqual([true, true]);
});
