import { describe, expect, test } from "vitest";
import { VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("requests in Neovim %s", (version) => {
  test("ghost text grows, is reported once, and fires no LspProgress", async () => {
    const nvim = await withPuppet(version, { before: "vim.cmd('autocmd LspProgress * let g:progress = 1')" });
    await nvim.offer("if a█", " th", { partial: true });
    await nvim.shows(" th");
    await nvim.answer(" then\n  go()", { partial: true });
    expect(await nvim.screen()).toBe("if a then\n  go()");
    await nvim.answer(" then\n  go()\nend");
    await nvim.shows(" then\n  go()\nend");
    expect(await nvim.heard()).toMatchObject({ requests: [{ context: { triggerKind: 2 } }], feedback: ["shown"] });
    expect(await nvim.lua("return vim.g.progress")).toBeNull();
  });

  test("typing through a whole suggestion asks for nothing, and departing from it asks again", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "bcd\nef");
    for (const [keys, ghost] of [
      ["bc", "d\nef"],
      ["<BS>", "cd\nef"],
      ["cd<CR>", "ef"],
    ]) {
      await nvim.keys(keys);
      await nvim.shows(ghost);
    }
    expect(await nvim.requests()).toHaveLength(1);
    await nvim.keys("x");
    await nvim.shows("");
    expect(await nvim.requests()).toHaveLength(2);
  });

  test("no frame shows a typed-through key beside the old ghost text", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "bcdef");
    await nvim.lua(`
      _G.frames = {}
      vim.api.nvim_set_decoration_provider(vim.api.nvim_create_namespace('frames'), { on_end = function()
        local mark = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace('bonk'), 0, -1, { details = true })[1]
        frames[vim.api.nvim_get_current_line() .. '|' .. (mark and mark[4].virt_text[1][1] or '')] = true
      end })`);
    for (const [i, key] of [..."bcd"].entries()) {
      await nvim.keys(key);
      await nvim.shows("cdef".slice(i));
    }
    const frames = Object.keys(await nvim.lua("return frames")).filter((it) => it !== "a|bcdef");
    expect(frames.sort()).toEqual(["abcd|ef", "abc|def", "ab|cdef"]);
  });

  test("typing through a stream keeps the text, and asks again in the same way", async () => {
    const nvim = await withPuppet(version);
    await nvim.insertAt("a█");
    await nvim.keys("<M-2>");
    await nvim.answer("bcde", { partial: true });
    await nvim.keys("b");
    await nvim.answer("c", { partial: true });
    expect(await nvim.ghost()).toBe("cde");
    await nvim.answer("cdefg");
    await nvim.shows("cdefg");
    const { requests, feedback } = await nvim.heard();
    const same = { context: { triggerKind: 1 }, bonk: { extent: "block" } };
    expect(requests.slice(-2)).toMatchObject([{ ...same, cancelled: true }, same]);
    expect(feedback).toEqual(["shown"]);
  });

  test("typing through an abridged suggestion asks for more of it", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "bc", { bonk: { abridged: true } });
    await nvim.keys("b");
    await nvim.shows("c");
    await nvim.answer("cde");
    await nvim.shows("cde");
  });

  test("the server is told which line the cursor has moved to", async () => {
    const nvim = await withPuppet(version, { files: { "a.txt": "a\nb\nc\n" } });
    await nvim.keys(":edit a.txt<CR>G");
    await expect.poll(nvim.heard).toMatchObject({ line: 2, requests: [] });
  });

  test("an overtaken request draws nothing, even if the server answers it", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "bc", { partial: true });
    await nvim.keys("x");
    await nvim.answer("yz");
    await nvim.tell("answer", { text: "xstale", request: 0, partial: true });
    await nvim.tell("answer", { text: "xstale", request: 0 });
    expect(await nvim.ghost()).toBe("yz");
  });

  test("next asks for what has not been seen, then cycles; prev goes back", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "-one");
    await nvim.keys("-<M-n>");
    await nvim.answer("two");
    await nvim.shows("two");
    await nvim.keys("<M-n>");
    await nvim.answer("");
    await nvim.shows("one");
    for (const [key, ghost] of [
      ["<M-n>", "two"],
      ["<M-n>", "one"],
      ["<M-p>", "two"],
      ["<M-p>", "one"],
    ]) {
      await nvim.keys(key);
      await nvim.shows(ghost);
    }
    const avoided = (await nvim.requests()).map((request) => request.bonk?.avoid);
    expect(avoided).toEqual([undefined, ["one"], ["one", "two"]]);
  });

  test("cancel keeps what has arrived; dismiss hides it until the next key", async () => {
    const nvim = await withPuppet(version);
    await nvim.offer("a█", "bc", { partial: true });
    await nvim.keys("<M-c>");
    await nvim.tell("answer", { text: "bcd" });
    expect(await nvim.ghost()).toBe("bc");
    await nvim.keys("<M-d>");
    await nvim.shows("");
    expect(await nvim.requests()).toMatchObject([{ cancelled: true }]);
  });

  test(":Bonk complete asks from Normal mode, after the cursor", async () => {
    const nvim = await withPuppet(version);
    await nvim.command("call setline(1, 'a')");
    await nvim.keys(":Bonk complete line<CR>");
    await nvim.answer("bc");
    expect(await nvim.screen()).toBe("abc");
    expect(await nvim.requests()).toMatchObject([{ context: { triggerKind: 1 }, bonk: { extent: "line" } }]);
  });

  test("auto_dismiss_on adds events", async () => {
    const nvim = await withPuppet(version, { options: { completion: { auto_dismiss_on: ["FocusLost"] } } });
    await nvim.offer("a█", "bc");
    await nvim.command("doautocmd FocusLost");
    await nvim.shows("");
  });
});
