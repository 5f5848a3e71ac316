// Suggestions that replace text on the cursor's line, and typing through them beside an auto-pair plugin.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";
import { AUTOPAIRS } from "./support/plugins.ts";

const COUNT_BLINKS = `
  vim.g.blinks = 0
  vim.api.nvim_set_decoration_provider(vim.api.nvim_create_namespace('blinks'), { on_end = function()
    if not require('bonk').is_visible() then vim.g.blinks = vim.g.blinks + 1 end
  end })`;

const withoutCursor = async (nvim) => (await nvim.text()).replace("█", "");

/** Types one key at a time, and checks that each frame has ghost text and that the screen stays as `result`. */
async function typeThrough(nvim, keys, result) {
  const requests = (await nvim.requests()).length;
  await nvim.lua(COUNT_BLINKS);
  for (const key of keys) {
    const before = await nvim.text();
    await nvim.keys(key === "\n" ? "<CR>" : key);
    await expect.poll(nvim.text).not.toBe(before);
    expect(await nvim.screen()).toBe(result);
  }
  expect(await nvim.lua("return vim.g.blinks")).toBe(0);
  expect(await nvim.requests()).toHaveLength(requests);
}

describe.each(VERSIONS)("ranges in Neovim %s", (version) => {
  test("any range on the line is drawn as it will look, and accepting gives that text", async () => {
    const nvim = await withPuppet(version);
    const text = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 5 });
    const pieces = ["a", "é", "好", "🙂", " ", "\t", "(", ")", '"'];
    const cases = fc.tuple(text(pieces), text([...pieces, "\n"]), fc.nat(), fc.nat(), fc.nat(), fc.boolean());
    const holds = fc.asyncProperty(cases, async ([line, inserted, a, b, c, byWord]) => {
      const [cursor, ...ends] = [a, b, c].map((n) => line.slice(0, n % (line.length + 1)).join("").length);
      const [whole, from, to, insertText] = [
        line.join(""),
        Math.min(...ends),
        Math.max(...ends),
        `${inserted.join("")}z`,
      ];
      const result = whole.slice(0, from) + insertText + whole.slice(to);
      await nvim.offer(`${whole.slice(0, cursor)}█${whole.slice(cursor)}`, insertText, {
        from: from - cursor,
        replace: to - cursor,
      });
      const preview = await nvim.screen();
      await nvim.keys(`${byWord ? "<M-w>" : ""}<Cmd>lua require('bonk').accept()<CR><Esc>`);
      await expect.poll(() => withoutCursor(nvim)).toBe(result);
      expect(preview).toBe(await nvim.screen());
    });
    await fc.assert(holds, { seed: 1, numRuns: 30, endOnFailure: true });
  });

  test("a suggestion replaces a blank line's indent, is typed through, and repeats", async () => {
    const nvim = await withPuppet(version, { before: "vim.cmd('setlocal expandtab softtabstop=4')" });
    const [code, result] = ["    if a:\n        b()", "    if a:\n        b()\n    else:\n        c()"];
    await nvim.insertAt(`${code}█`);
    await nvim.keys("<Esc>o");
    await nvim.holds(`${code}\n        █`);
    await nvim.answer("    else:\n        c()", { from: -8 });
    await expect.poll(nvim.screen).toBe(result);
    await typeThrough(nvim, "el", result);
    await nvim.keys("<Tab>");
    await nvim.holds(`${result}█`);
    await nvim.keys("<Esc>.");
    await expect.poll(() => withoutCursor(nvim)).toBe(`${result}\n    else:\n        c()`);
  });

  test("another indent, or another letter, departs from a suggestion that replaces the indent", async () => {
    const nvim = await withPuppet(version);
    for (const key of [" ", "x"]) {
      await nvim.offer("    █", "def f():", { from: -4 });
      await nvim.keys(key);
      await nvim.shows("");
      await nvim.keys("<Esc>");
    }
  });

  test("auto-closed brackets and quotes, and <CR> between braces, keep the ghost text steady", async () => {
    const nvim = await withPuppet(version, { before: AUTOPAIRS });
    const result = 'if (f("(", [a])) {\n  g(h(1), 2);\n  end();\n}';
    await nvim.offer("█", result);
    await typeThrough(nvim, 'if (f("', result);
    await nvim.keys("<C-v>(");
    await typeThrough(nvim, '", [a])) {\n  g(h(', result);
    await nvim.keys("<Tab>");
    await expect.poll(() => withoutCursor(nvim)).toBe(result);
  });

  test("`.` repeats a line with auto-closed brackets as it is", async () => {
    const nvim = await withPuppet(version, { before: AUTOPAIRS });
    await nvim.keys("olog(sum(");
    await nvim.holds("\nlog(sum(█))");
    await nvim.answer("a), 1);", { replace: 2 });
    await nvim.shows("a, 1;");
    await nvim.keys("<Tab><Esc>.");
    await nvim.holds("\nlog(sum(a), 1);\nlog(sum(a), 1)█;");
  });
});
