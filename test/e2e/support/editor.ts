import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { findNeovim } from "../../../scripts/neovim.js";
import { later } from "../../support/cleanup.ts";
import { mockServer } from "../../support/mock-server.ts";
import { startNeovim } from "./neovim.ts";

export { VERSIONS } from "../../../scripts/neovim.js";

export const KEYMAPS = {
  accept: "<Tab>",
  accept_line: "<M-l>",
  accept_word: "<M-w>",
  accept_all: "<M-a>",
  next: "<M-n>",
  prev: "<M-p>",
  dismiss: "<M-d>",
  cancel: "<M-c>",
  complete: "<M-i>",
  complete_line: "<M-1>",
  complete_block: "<M-2>",
};

const CHOOSE = `
  local pattern = ...
  vim.ui.select = function(items, options, done)
    done(vim.iter(items):find(function(item) return (options.format_item or tostring)(item):find(pattern) end))
  end`;

/** A Neovim for this test, which fails if the editor has reported an error by its end. */
export async function editor(version, files = {}) {
  const nvim = await startNeovim(findNeovim(version), files);
  later(async () => {
    if (nvim.child.exitCode !== null || nvim.child.signalCode) return;
    const { blocking } = await nvim.mode();
    expect.soft(blocking ? "E0: waiting at a prompt" : await nvim.messages()).not.toMatch(/E\d+:|stack traceback/);
  });
  return {
    ...nvim,
    shows: (ghost) => expect.poll(nvim.ghost).toBe(ghost),
    holds: (text) => expect.poll(nvim.text).toBe(text),
    /** Imitates a picker plugin, which takes the first entry that matches a Lua pattern. */
    choosing: (pattern) => nvim.lua(CHOOSE, pattern),
    ready: () => expect.poll(() => nvim.bonk("status")).toMatchObject({ state: "ready" }),
  };
}

const TELL = `
  local method, params = ...
  local replies = {}
  local client = vim.lsp.get_clients({ name = 'bonk' })[1]
  require('bonk.compat').call(client, 'request', method, params, function(_, result) replies = { result or true } end)
  vim.wait(10000, function() return replies[1] end, 2)
  return replies[1]`;

export const PUPPET = {
  server: { path: fileURLToPath(new URL("puppet-server.js", import.meta.url)) },
  keymaps: KEYMAPS,
};

/** An editor whose server the test controls. `before` is Lua to run ahead of setup(). */
export async function withPuppet(version, { before = "", options = {}, files = {} } = {}) {
  const nvim = await editor(version, files);
  await nvim.lua(before);
  await nvim.bonk("setup", { ...PUPPET, ...options });
  await nvim.ready();
  const tell = (method, params = { all: true }) => nvim.lua(TELL, `puppet/${method}`, params);
  const heard = () => tell("heard");
  const requests = async () => (await heard()).requests;
  /** Answers the latest request, once there is one for the cursor's place that has not been cancelled. */
  async function answer(text, how = {}) {
    const cursor =
      "return { line = vim.fn.line('.') - 1, character = vim.fn.strutf16len(vim.fn.getline('.'):sub(1, vim.fn.col('.') - 1), 1) }";
    const position = await nvim.lua(cursor);
    await expect.poll(async () => (await requests()).at(-1)).toMatchObject({ position, cancelled: false });
    await tell("answer", { text, ...how });
  }
  async function offer(marked, text, how = {}) {
    await nvim.insertAt(marked);
    await answer(text, how);
    await expect.poll(() => nvim.bonk("is_visible")).toBe(true);
  }
  return { ...nvim, tell, heard, requests, answer, offer };
}

const COUNT_REQUESTS = `
  local method = ...
  vim.g.requests = 0
  vim.api.nvim_create_autocmd('LspRequest', { callback = function(event)
    local request = event.data.request
    if request.type == 'pending' and request.method == method then vim.g.requests = vim.g.requests + 1 end
  end })`;

/** An editor on main.py, with the built server and a mock model server. */
export async function withModel(version, { reply = "", text = "", files = {}, completion = {}, settings = {} } = {}) {
  const model = await mockServer("llamacpp", reply);
  const nvim = await editor(version, { "main.py": text, ...files });
  const setup = (more) => nvim.bonk("setup", { ...model.settings(more), keymaps: KEYMAPS, ...settings });
  await nvim.command("silent edit main.py");
  await setup(completion);
  await nvim.ready();
  return {
    ...nvim,
    model,
    setup,
    prompts: () => model.calls.map((call) => call.prompt),
    /** Starts counting the plugin's requests, and returns a function that reads the count. */
    async countRequests(method = "textDocument/inlineCompletion") {
      await nvim.lua(COUNT_REQUESTS, method);
      return () => nvim.lua("return vim.g.requests");
    },
  };
}
