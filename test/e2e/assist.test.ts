import { describe, expect, test } from "vitest";
import { block } from "../assist/support.ts";
import { gate, never } from "../support/mock-server.ts";
import { VERSIONS, withModel } from "./support/editor.ts";
import { wholeScreen } from "./support/whole-screen.ts";

const TEXT = 'label = "µ🙂"\n\ndef total():\n    return "é🙂" + 1\n';
const open = (version, reply, more = {}) =>
  withModel(version, { reply, text: TEXT, completion: { trigger: "manual" }, ...more });
const expectWinbar = (nvim, text) => expect.poll(nvim.label).toContain(text);
const expectBuffer = (nvim, name) => expect.poll(() => nvim.buffer(name));

describe.each(VERSIONS)("Neovim %s", (version) => {
  test(":Bonk edit streams, can be refined, finds its function after it has moved, and applies as one undo step", async () => {
    const [closed, release] = gate();
    const nvim = await open(version, ["```\ndef total():\n", closed, '    return "é🙂" + 2\n```']);
    await nvim.keys("G:Bonk edit add  one<CR>");
    await expectBuffer(nvim, "//result").toContain("def total():");
    await nvim.keys("<C-w>pggO# top<Esc><C-w>p");
    release();
    await expectWinbar(nvim, "a apply");
    expect(await wholeScreen(nvim)()).toContain('return "é🙂" + 12');
    nvim.model.reply = block('def total():\n    two = 2\n    return "é🙂" + two');
    await nvim.keys("rname it<CR>");
    await expectBuffer(nvim, "//result").toContain("line 5    -1 +2  two = 2");
    expect(nvim.prompts()[1]).toMatch(/add {2}one.*name it/s);
    await nvim.keys("a");
    await expectBuffer(nvim, "main.py").toBe(
      '# top\nlabel = "µ🙂"\n\ndef total():\n    two = 2\n    return "é🙂" + two',
    );
    await nvim.keys("u");
    await expectBuffer(nvim, "main.py").toBe(`# top\n${TEXT.trimEnd()}`);
  });

  const LINES = "a = 1\nb = 2\nc = 3\nd = 4\ne = 5";
  test.each([
    ["a", "a = 10\nb = 2\nd = 4\ne = 5\nf = 6"],
    ["xa", "a = 1\nb = 2\nd = 4\ne = 5\nf = 6"],
    ["<CR>x<CR>", "a = 10\nb = 2\nc = 3\nd = 4\ne = 5\nf = 6"],
    ["Gxxx", LINES],
  ])("a change is drawn in its buffer, and the keys %s apply the chosen hunks as one undo step", async (keys, text) => {
    const nvim = await open(version, block("a = 10\nb = 2\nd = 4\ne = 5\nf = 6"), { text: `${LINES}\n` });
    await nvim.keys(":%Bonk edit tidy<CR>");
    await expectWinbar(nvim, "x leave");
    expect(await wholeScreen(nvim)()).toMatch(/^a = 110 +1 of 3 *\nb = 2 *\nc = 3 *\nd = 4 *\ne = 5 *\nf = 6 *\n/);
    expect(await nvim.buffer("main.py")).toBe(LINES);
    await nvim.keys(keys);
    await expectBuffer(nvim, "//result").toBe(null);
    expect([await nvim.buffer("main.py"), await nvim.screen()]).toEqual([text, text]);
    await nvim.keys("u");
    await expectBuffer(nvim, "main.py").toBe(LINES);
  });

  test("a result is not applied to a selection that has changed, and can be reopened from the history", async () => {
    const nvim = await open(version, '"new"');
    await nvim.keys('f"v$h:Bonk edit rename<CR>');
    await expectWinbar(nvim, "a apply");
    await nvim.keys("<C-w>pf🙂x<C-w>pa");
    await expectBuffer(nvim, "//result").toMatch(/changed meanwhile.*"new"/s);
    await nvim.keys("qu:Bonk history edit<CR>");
    await expectBuffer(nvim, "//history").toContain('edit main.py "rename"');
    await nvim.keys("y<CR>");
    await expectWinbar(nvim, "a apply");
    await nvim.keys("a");
    await expectBuffer(nvim, "main.py").toMatch(/^label = "new"\n/);
    expect(await nvim.lua("return vim.fn.getreg('0')")).toBe('"new"');
  });

  test("closing the preview cancels the request, `prompt` appends its reply, and `tests` creates a file", async () => {
    const nvim = await open(version, ["Well", never]);
    await nvim.command("Bonk run explain");
    await expectBuffer(nvim, "//result").toBe("Well");
    await nvim.keys("q");
    await expect.poll(() => nvim.model.calls[0].dropped).toBe(true);

    nvim.model.reply = "One\nTwo";
    await nvim.command("Bonk run prompt");
    await expect.poll(nvim.screen).toMatch(/\+ 1\n\nOne\nTwo\n.*first token in \d+ ms/);
    expect(nvim.prompts()[1]).toBe(TEXT.trimEnd());

    await nvim.choosing("^tests");
    await nvim.command("Bonk run");
    await expectWinbar(nvim, "a apply");
    await nvim.keys("a");
    await expectBuffer(nvim, "test_main.py").toBe("One\nTwo");
  });

  test.each(["right", "left", "bottom", "float"])(
    "a chat at position %s sends the selection and an @file, and applies a code block",
    async (position) => {
      const nvim = await open(version, block("label = 1"), {
        settings: { chat: { position } },
        files: { "other.py": "far = 1\n" },
      });
      await nvim.keys("V<Cmd>lua require('bonk').chat_ask()<CR>See @oth<Tab>");
      await expectBuffer(nvim, "chat-input").toBe("See @other.py");
      await nvim.keys(" <CR>");
      await expectBuffer(nvim, "//chat").toContain("That should do.");
      expect(nvim.prompts()[0]).toMatch(/far = 1.*selected code:\n```python\nlabel = "µ🙂"\n```/s);
      await nvim.keys("<Esc>ga");
      await expectWinbar(nvim, "a apply");
      await nvim.keys("a");
      await expectBuffer(nvim, "main.py").toMatch(/^label = 1\n/);
      await nvim.bonk("chat_clear");
      await nvim.bonk("chat_close");
      expect([await nvim.buffer("//chat"), await nvim.lua("return vim.fn.winnr('$')")]).toEqual(["", 1]);
    },
  );

  test("the chat scrolls with a streaming reply until the user scrolls up", async () => {
    const [closed, release] = gate();
    const nvim = await open(version, ["line\n".repeat(50), closed, "more\n".repeat(50)]);
    const top = () => nvim.lua("return vim.fn.line('w0', vim.fn.bufwinid('^bonk://chat$'))");
    await nvim.bonk("chat_send", "Go on");
    await expect.poll(top).toBeGreaterThan(30);
    await nvim.keys("<C-w>kgg");
    await expect.poll(top).toBe(1);
    release();
    await expectBuffer(nvim, "//chat").toContain("more");
    expect(await top()).toBe(1);
  });

  test("the chat conceals Markdown's marks, colours code, and highlights the heading of each message", async () => {
    const nvim = await open(version, "Use **one** `name`:\n```py\ndef f(): pass\n```\n## You");
    await nvim.command("syntax on");
    await nvim.bonk("chat_send", "How?");
    await expect.poll(wholeScreen(nvim)).toMatch(/Use one name:.*def f\(\): pass/s);
    await expectBuffer(nvim, "//chat").toMatch(/## You\n*$/);
    const seen = await nvim.lua(`return vim.api.nvim_win_call(vim.fn.bufwinid('^bonk://chat$'), function()
      local marks = vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })
      local turns = vim.tbl_map(function(it) return { it[2], it[4].line_hl_group } end, marks)
      return { vim.bo.filetype, vim.fn.synIDattr(vim.fn.synID(9, 1, 1), 'name'), turns }
    end)`);
    expect(seen).toEqual([
      "bonk-chat",
      expect.stringMatching(/^python/),
      [
        [0, "BonkChatUser"],
        [4, "BonkChatModel"],
      ],
    ]);
  });

  test("a review marks each problem on the line that it quotes, until it is closed", async () => {
    const nvim = await open(version, "It adds two.\nProblem: `total / count` fails when there are none.", {
      files: { "lib.py": "a = 1\n" },
    });
    nvim.sandbox.commit().write({ "lib.py": "a = 1\ncount = 0\nmean = total / count\n" });
    const marked = () =>
      expect.poll(() => nvim.lua("return vim.tbl_map(function(it) return it.lnum + 1 end, vim.diagnostic.get())"));
    await nvim.command("Bonk review");
    await marked().toEqual([3]);
    await nvim.keys("q");
    await marked().toEqual([]);
    expect(await nvim.lua("return vim.fn.getqflist()")).toMatchObject([
      { lnum: 3, text: expect.stringContaining("fails") },
    ]);

    nvim.model.reply = "1. `label` is unused.\n2. **Types**: `+ 1` adds a number to a string.";
    await nvim.keys("q:%Bonk run review<CR>");
    await marked().toEqual([1, 4]);
    await nvim.keys("q");
    await marked().toEqual([]);
  });

  test("a reply that is refused for deleting a function is applied by D", async () => {
    const [a, b, c] = ["a", "b", "c"].map(
      (it) => `def ${it}(items):\n    ${it}_total = sum(items)\n    print(${it}_total)\n    return ${it}_total * 2`,
    );
    const nvim = await open(version, block(`${a}\n\n${c}`), { text: `${a}\n\n${b}\n\n${c}\n` });
    await nvim.command("%Bonk edit tidy");
    await expectWinbar(nvim, "D delete anyway");
    await nvim.keys("D");
    await expectBuffer(nvim, "main.py").toBe(`${a}\n\n${c}`);
  });

  test(":Bonk fix previews its change, and refuses a buffer with unsaved edits", async () => {
    const checks = { lint: { command: "! grep -Hn label main.py" } };
    const nvim = await open(version, block("name = 1"), { settings: { checks } });
    await nvim.command("Bonk fix");
    await expectWinbar(nvim, "a apply");
    await nvim.keys("a");
    await expectBuffer(nvim, "main.py").toBe("name = 1");
    expect(nvim.sandbox.read("main.py")).toBe(TEXT);
    await nvim.command("Bonk fix");
    await expectBuffer(nvim, "//result").toContain("not saved");
  });

  test("a review steps through hunks, takes notes, stages and closes its buffers, by keys and by its Lua functions", async () => {
    const nvim = await open(version, "It changes.", { files: { "lib.py": "a = 1\n", "main2.py": "import lib\n" } });
    nvim.sandbox.commit().write({ "lib.py": "a = 2\n", "main2.py": "import lib\nlib.a\n", "z | z.py": "z = 1\n" });
    const review = (call) => nvim.lua(`return require('bonk.review').${call}`);
    await nvim.command("Bonk review");
    await expectBuffer(nvim, "//review").toBe("**lib.py:1** (modified)\nIt changes.");
    expect(
      await nvim.lua(
        "return vim.tbl_map(function(win) return vim.wo[win].diff end, vim.api.nvim_tabpage_list_wins(0))",
      ),
    ).toEqual([true, true, false]);
    expect([await nvim.buffer("old/lib.py"), await review("prev()")]).toEqual(["a = 1", false]);
    await nvim.keys("smmake it three<CR>nawhy?<CR>");
    await expectWinbar(nvim, "2 of 3");
    await expectBuffer(nvim, "//review").toMatch(/> why\?\n\nIt changes.$/);
    await review("set_order({ 3 })");
    expect((await review("hunks()")).map((it) => it.file)).toEqual(["z | z.py", "lib.py", "main2.py"]);
    await nvim.lua("vim.api.nvim_buf_set_lines(vim.fn.bufadd('z | z.py'), 0, 0, true, { '# mine' })");
    expect([await review("move(3)"), await review("next()"), (await review("status()")).text]).toEqual([
      true,
      false,
      "3 of 3",
    ]);

    await nvim.keys("q");
    await expectBuffer(nvim, "//review-summary").toMatch(/lib.py:1: make it three.*what you staged:\n\nIt changes./s);
    expect(await nvim.lua("return vim.fn.getqflist()")).toMatchObject([{ lnum: 1, text: "make it three" }]);
    expect([await nvim.buffer("main2.py"), await nvim.buffer("z.py")]).toEqual([null, "# mine\nz = 1"]);
    expect(nvim.sandbox.git("diff", "--cached", "--name-only")).toBe("lib.py\n");
    nvim.model.reply = "a = 3";
    await nvim.keys("e");
    await expectWinbar(nvim, "a apply");
    await nvim.keys("a");
    await expectBuffer(nvim, "lib.py").toBe("a = 3");
  });
});
