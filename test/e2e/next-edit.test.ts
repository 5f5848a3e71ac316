import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { PUPPET, VERSIONS, withModel, withPuppet } from "./support/editor.ts";
import { MENUS } from "./support/plugins.ts";

const TEXT = 'xlet sum\n  use("🙂", total)\nend(total)\n';
const range = (line, from, to, endLine = line) => ({
  start: { line, character: from },
  end: { line: endLine, character: to },
});
const RENAME = {
  range: range(1, 12, 17),
  text: "sum",
  bonk: { kind: "rename", rest: [{ range: range(2, 4, 9), text: "sum" }] },
};
const CHUNKS = `
  local marks = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace('bonk.next_edit'), 0, -1, { details = true })
  local chunks = {}
  for _, mark in ipairs(marks) do
    local row, col, it = mark[2], mark[3], mark[4]
    if it.hl_group == 'BonkDiffDeleteText' then table.insert(chunks, '-' .. vim.fn.getline(row + 1):sub(col + 1, it.end_col)) end
    for _, line in ipairs(it.virt_lines or { it.virt_text }) do
      for _, chunk in ipairs(line) do table.insert(chunks, chunk[1] .. ' ' .. vim.iter({ chunk[2] }):flatten():join(' ')) end
    end
  end
  return chunks`;

async function open(version, { name = "main.txt", text = TEXT, files = {}, before = "", options = {} } = {}) {
  const nvim = await withPuppet(version, {
    files: { [name]: text, ...files },
    before: `${before} vim.cmd('silent edit ${name}')`,
    options,
  });
  const asked = async () => (await nvim.heard()).editRequests;
  /** Types keys, and returns once Neovim has run them and all that they scheduled. */
  async function press(keys) {
    await nvim.lua("vim.g.idle = false");
    const notify = "vim.schedule(function() vim.g.idle = true end)";
    await nvim.keys(`${keys}<Cmd>autocmd SafeState * ++once lua ${notify}<CR>`);
    await expect.poll(() => nvim.lua("return vim.g.idle"), { interval: 2 }).toBe(true);
  }
  /** Makes a change, and answers the request that follows. */
  async function propose(edit, keys = "x") {
    const count = (await asked()).length;
    await press(keys);
    await expect.poll(asked).toHaveLength(count + 1);
    await nvim.tell("edit", edit);
  }
  const feedback = async () => (await nvim.heard()).feedback;
  return { ...nvim, asked, press, propose, feedback, sees: (text) => expect.poll(nvim.screen).toContain(text) };
}

describe.each(VERSIONS)("next edit in Neovim %s", (version) => {
  test("the accept key jumps, then applies as one undo step, and the next edit is asked for", async () => {
    const nvim = await open(version);
    await nvim.propose(RENAME);
    await nvim.sees('use("🙂", totalsum)  <Tab> jump  <M-a> all 2 lines');
    await nvim.press("<Tab>");
    await nvim.sees("<Tab> accept");
    expect(await nvim.text()).toBe('let sum\n  use("🙂", █total)\nend(total)');
    await nvim.press("<Tab>");
    expect(await nvim.screen()).toBe('let sum\n  use("🙂", sum)\nend(total)');
    expect(await nvim.feedback()).toEqual(["edit shown", "edit accepted"]);
    expect((await nvim.asked()).at(-1).text).toContain('"🙂", sum)');
    await nvim.press("u");
    expect(await nvim.buffer("main.txt")).toBe(TEXT.slice(1, -1));
  });

  test("with the built server, a renamed parameter's uses follow one by one, and then all at once", async () => {
    const text = "def f(count):\n    a(count)\n    b(count, count)\n    return count\n";
    const nvim = await withModel(version, { text, completion: { trigger: "manual" } });
    await nvim.keys("fcciwsize<Esc>");
    await expect.poll(nvim.screen).toContain("a(countsize)  <Tab> jump");
    await nvim.keys("<Tab><Tab>");
    await expect.poll(nvim.screen).toContain("a(size)\n    b(countsize, countsize)");
    await nvim.keys("<M-a>");
    await expect.poll(nvim.screen).toBe(text.replaceAll("count", "size").trimEnd());
  });

  test.each(["<M-a>", ":Bonk next-edit all<CR>"])("%s takes the rest of a rename as one undo step", async (keys) => {
    const nvim = await open(version);
    await nvim.propose(RENAME);
    await nvim.press(keys);
    await nvim.holds('█let sum\n  use("🙂", sum)\nend(sum)');
    await nvim.press("u");
    expect(await nvim.buffer("main.txt")).toBe(TEXT.slice(1, -1));
  });

  test("a request follows a finished change, but not undo, redo, a macro or formatting", async () => {
    const before = `vim.o.textwidth = 8 vim.fn.setreg('a', 'x')
      vim.api.nvim_create_autocmd('BufWritePre', { command = 'call setline(1, "saved")' })
      function format()
        local client = vim.lsp.get_clients()[1]
        require('bonk.compat').call(client, 'request_sync', 'textDocument/formatting', {}, 20000, 0)
        vim.fn.setline(1, 'formatted')
      end`;
    const nvim = await open(version, { before });
    const steps = "x|u|<C-r>|Ax<Esc>|a<Esc>|@a|qbxq|rz|=G|gqG|~|:silent w<CR>|:silent %!sort<CR>|:lua format()<CR>|rq";
    const asking = [];
    for (const keys of steps.split("|")) {
      const count = (await nvim.asked()).length;
      await nvim.press(keys);
      if ((await nvim.asked()).length > count) asking.push(keys);
    }
    expect(asking).toEqual(["x", "Ax<Esc>", "rz", "~", "rq"]);
  });

  test("in Insert mode it comes after a pause, and gives way to ghost text and menus", async () => {
    const { before, open: openMenu, close } = MENUS["blink.cmp"];
    const nvim = await open(version, { before });
    await nvim.propose(RENAME, "As");
    await nvim.sees("totalsum");
    await nvim.press(openMenu);
    await expect.poll(nvim.screen).not.toContain("totalsum");
    await nvim.press(close);
    await nvim.sees("totalsum");
    await nvim.answer(" = 0");
    await expect.poll(nvim.screen).toBe('xlet sums = 0\n  use("🙂", total)\nend(total)');
    await nvim.press("<M-d>");
    await nvim.sees("totalsum");
    const requests = (await nvim.requests()).length;
    await nvim.press("<Tab>");
    await nvim.press("<Tab>");
    expect(await nvim.requests()).toHaveLength(requests);
    await nvim.press("!<Esc>u");
    expect(await nvim.buffer("main.txt")).toBe('xlet sums\n  use("🙂", sum)\nend(total)');
    await nvim.press("u");
    expect(await nvim.buffer("main.txt")).toBe('xlet sums\n  use("🙂", total)\nend(total)');
  });

  test("<Tab> in an indent indents, unless the edit is on that line", async () => {
    const nvim = await open(version);
    await nvim.propose(RENAME);
    await nvim.press("i<Tab><Esc>");
    expect(await nvim.buffer("main.txt")).toMatch(/^\tlet sum\n.*total/);
    await nvim.tell("edit", RENAME);
    await nvim.press("jI<Tab>");
    expect(await nvim.text()).toContain('  use("🙂", sum█)');
  });

  test("a stale edit is neither drawn nor applied", async () => {
    const nvim = await open(version);
    await nvim.press("x");
    await nvim.press("qaxq");
    await nvim.tell("edit", RENAME);
    expect(await nvim.screen()).not.toContain("totalsum");
    await nvim.propose(RENAME, "jrz");
    await nvim.sees("totalsum");
    await nvim.press("x<Tab><M-a><Esc>");
    expect(await nvim.screen()).toMatch(/, total\)\nend\(total\)$/);
  });

  test("<Esc> dismisses and still runs the user's mapping; <Tab> and <C-i> keep theirs", async () => {
    const before = `vim.g.log = ''
      vim.cmd([[nnoremap <Esc> <Cmd>let g:log ..= 'esc '<CR>]])`;
    const nvim = await open(version, { before });
    const mappings = () => nvim.lua("return vim.fn.execute('nmap')");
    await nvim.command("nnoremap <buffer> <Tab> <Cmd>let g:log ..= 'tab' .. v:count .. ' '<CR>");
    await nvim.command("nnoremap <C-i> <Cmd>let g:log ..= 'ctrl-i '<CR>");
    const original = await mappings();
    await nvim.propose(RENAME);
    await nvim.press("3<Tab>");
    await nvim.press("<C-i>");
    await nvim.sees("totalsum");
    await nvim.press("<Esc><Tab>");
    expect(await nvim.lua("return vim.g.log")).toBe("tab3 ctrl-i esc tab0 ");
    expect(await nvim.feedback()).toEqual(["edit shown", "dismissed sum"]);
    expect([await nvim.screen(), await mappings()]).toEqual([TEXT.slice(1, -1), original]);
  });

  test("an edit that is off screen or folded gets a hint at the cursor, and lines above the first are shown", async () => {
    const nvim = await open(version, { text: `${"line\n".repeat(60)}total\n` });
    await nvim.propose({ range: range(60, 0, 5), text: "sum" });
    await nvim.sees("ine  ↓ line 61  <Tab> jump");
    await nvim.command("55,61fold");
    await nvim.press("<Tab>");
    await nvim.sees("totalsum  <Tab> accept");
    await nvim.propose({ range: range(0, 0, 0), text: "import sum\n" }, "<Tab>");
    await nvim.sees("sum  ↑ line 1");
    await nvim.press("<Tab>");
    await expect.poll(nvim.screen).toMatch(/^import sum\nine/);
  });

  test.each([
    ["total", "use(sum)"],
    ["other", "use(total)"],
  ])("next_edit() sends diagnostics, and an edit of a closed file needs its old text: %s", async (oldText, result) => {
    const nvim = await open(version, { files: { "lib.txt": "use(total)\n" } });
    await nvim.lua(
      "vim.diagnostic.set(vim.api.nvim_create_namespace('t'), 0, { { lnum = 1, col = 0, message = 'bad' } })",
    );
    const textDocument = { uri: pathToFileURL(`${nvim.root}/lib.txt`).href };
    const edit = { textDocument, range: range(0, 4, 9), text: "sum", bonk: { kind: "rename", oldText } };
    await nvim.propose(edit, ":Bonk next-edit<CR>");
    expect(await nvim.asked()).toMatchObject([{ invoked: true, diagnostics: [{ message: "bad" }] }]);
    await nvim.sees("→ lib.txt:1  <Tab> jump");
    await nvim.press("<Tab>");
    await nvim.press("<Tab>");
    expect(await nvim.buffer("lib.txt")).toBe(result);
  });

  test.each([
    ["tree-sitter", "vim.treesitter.start()", "@number.lua", "@keyword.return.lua"],
    ["a syntax file", "vim.treesitter.stop() vim.bo.syntax = 'lua'", "luaNumber", "luaStatement"],
  ])("only the changed words are marked, in the colours of %s", async (_, start, number, keyword) => {
    const nvim = await open(version, { name: "main.lua", text: "xf(a, b)\n" });
    await nvim.lua(start);
    await nvim.propose({ range: range(0, 0, 7), text: "f(a, 12)" });
    expect(await nvim.lua(CHUNKS)).toEqual(["-b", `12 BonkDiffAdd ${number}`]);
    await nvim.propose({ range: range(0, 0, 0, 1), text: "g(a, b)\nreturn\n" }, "rh");
    expect(await nvim.lua(CHUNKS)).toEqual(expect.arrayContaining(["-h", `return BonkDiffAddText ${keyword}`]));
    await nvim.press("<Tab>");
    expect(await nvim.buffer("main.lua")).toBe("g(a, b)\nreturn");
  });

  test("accepting ghost text asks at once, and next_edit.enabled = false sends nothing", async () => {
    const nvim = await open(version);
    await nvim.press("A");
    await nvim.answer("mary");
    await nvim.shows("mary");
    await nvim.press("<Tab>");
    expect(await nvim.asked()).toHaveLength(1);
    await nvim.bonk("setup", { ...PUPPET, next_edit: { enabled: false } });
    await nvim.press("s<Esc>x");
    expect([await nvim.bonk("next_edit"), (await nvim.asked()).length]).toEqual([false, 1]);
  });
});
