import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("accepting in Neovim %s", (version) => {
  test("goes by word, by line and whole, and reports each step", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a = █", "größe🙂.sum(b)\n  + c\n  + d");
    await nvim.keys("<M-w>");
    await nvim.holds("a = größe🙂█");
    await nvim.keys("<M-l><M-l>");
    await nvim.holds("a = größe🙂.sum(b)\n  + c█");
    await nvim.shows("\n  + d");
    await nvim.keys("<Tab>");
    await nvim.holds("a = größe🙂.sum(b)\n  + c\n  + d█");
    expect((await nvim.heard()).feedback).toEqual([
      "shown",
      "accepted 7",
      "accepted 14",
      "accepted 20",
      "accepted all",
    ]);
  });

  test("inserts the text verbatim, whatever is set up for typing", async () => {
    const before = `vim.cmd([[
      setlocal filetype=c textwidth=12 formatoptions=tcro expandtab smartindent
      inoremap ( ()<Left>
      iabbrev teh the
      autocmd InsertCharPre * let v:char = toupper(v:char)
    ]])`;
    const text = "f(teh <Esc> ‘À’); // a long comment\n\n\t1\t2\n#if 0\n   }";
    const nvim = await withPuppet(version, { before });
    await nvim.offer("    x = █", text);
    await nvim.keys("<Tab>");
    await nvim.holds(`    x = ${text}█`);
    const options = "return { vim.bo.formatoptions, vim.bo.cindent, vim.bo.autoindent, vim.o.eventignore }";
    expect(await nvim.lua(options)).toEqual(["tcro", true, true, ""]);
  });

  test.each([
    ["if (m === 'da█')", "rk') {", 2, "if (m === 'dark') {", ["if (m === 'dark█')", "if (m === 'dark')█"]],
    ["f(█) // end", "g(x), y);", 1, "f(g(x), y); // end", ["f(g█) // end", "f(g(█) // end", "f(g(x█) // end"]],
    ["run(█)  # end", "a,\n  b)", 1, "run(a,\n  b)  # end", ["run(a█)  # end", "run(a,█)  # end"]],
    ["if (a) {█}", "\n  go();\n}", 1, "if (a) {\n  go();\n}", ["if (a) {\n  go█}"]],
  ])("previews and replaces the closers of %s", async (start, text, replace, result, steps) => {
    const nvim = await withPuppet(version);
    await nvim.offer(start, text, { replace });
    expect(await nvim.screen()).toBe(result);
    for (const step of steps) {
      await nvim.keys("<M-w>");
      await nvim.holds(step);
      expect(await nvim.screen()).toBe(result);
    }
    await nvim.keys("<Tab>");
    await expect.poll(async () => (await nvim.text()).replace("█", "")).toBe(result);
  });

  test("follows a range that widens, and closers that are typed over", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("if (m === 'da█')", "rk", { partial: true });
    await nvim.answer("rk') {", { replace: 2 });
    await nvim.keys("rk<Right>");
    await nvim.shows(" {");
    await nvim.keys("<Tab>");
    await nvim.holds("if (m === 'dark') {█");
  });

  test("works from plain and expr mappings, which learn whether it acted", async () => {
    const before = `
      local bonk = require('bonk')
      acted = {}
      vim.keymap.set('i', '<F1>', function() vim.list_extend(acted, { bonk.accept_word(), bonk.accept_word() }) end)
      vim.keymap.set('i', '<F2>', function() return bonk.accept_word() and '' or '?' end, { expr = true })
      vim.keymap.set('i', '<F3>', function() return bonk.dismiss() and '' or '!' end, { expr = true })`;
    const nvim = await withPuppet(version, { before });
    await nvim.offer("█", "one two three four");
    await nvim.keys("<F1><F2><F3><F1><F2><F3>");
    await nvim.holds("one two three?!█");
    expect(await nvim.lua("return acted")).toEqual([true, true, false, false]);
  });

  test("takes a word of Chinese or Japanese up to punctuation or another script", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("# █", "计算总价，然后返回total。これはテスト");
    let accepted = "# ";
    for (const word of ["计算总价", "，", "然后返回", "total", "。", "これは"]) {
      await nvim.keys("<M-w>");
      accepted += word;
      await nvim.holds(`${accepted}█`);
    }
  });

  test("shows ghost text ahead of an inlay hint", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("let to█ = 1", "t", { partial: true });
    await nvim.lua(`vim.api.nvim_buf_set_extmark(0, vim.api.nvim_create_namespace('hints'), 0, 6,
      { virt_text = { { ': i32' } }, virt_text_pos = 'inline' })`);
    await nvim.answer("tal");
    await expect.poll(nvim.screen).toBe("let total: i32 = 1");
  });

  test("repeats several lines with their own indent", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("  a█\n  b", " {\n    go();\n  }");
    await nvim.keys("<Tab><Esc>G$.");
    await nvim.holds("  a {\n    go();\n  }\n  b {\n    go();\n  █}");
  });
});
