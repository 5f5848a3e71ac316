// A real Neovim with this plugin on its runtime path, driven by keys and read from its screen.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { attach } from "neovim";
import { later } from "../../support/cleanup.ts";
import { REPOSITORY, Sandbox } from "../../support/sandbox.ts";

const GHOST = `
  local text, below = '', ''
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace('bonk'), 0, -1, { details = true })) do
    for _, chunk in ipairs(mark[4].virt_text or {}) do text = text .. (chunk[2] == 'BonkGhost' and chunk[1] or '') end
    for _, line in ipairs(mark[4].virt_lines or {}) do below = below .. '\\n' .. line[1][1] end
  end
  return text .. below`;

const SCREEN = `
  vim.cmd.redraw()
  local rows = {}
  for row = 1, vim.fn.winheight(0) do
    local cells = {}
    for col = 1, vim.o.columns do cells[col] = vim.fn.screenstring(row, col) end
    rows[row] = table.concat(cells):gsub('%s+$', '')
  end
  return (table.concat(rows, '\\n'):gsub('[\\n~]+$', ''))`;

const COMMAND_LINE = `
  return vim.iter(vim.fn.range(1, vim.o.columns)):map(function(col) return vim.fn.screenstring(vim.o.lines, col) end):join('')`;

const TEXT = `
  local lines, row, col = vim.api.nvim_buf_get_lines(0, 0, -1, true), unpack(vim.api.nvim_win_get_cursor(0))
  lines[row] = lines[row]:sub(1, col) .. '█' .. lines[row]:sub(col + 1)
  return table.concat(lines, '\\n')`;

const BUFFER = `
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if vim.endswith(vim.api.nvim_buf_get_name(buf), (...)) then return table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), '\\n') end
  end`;

export async function startNeovim(program, files = {}) {
  const sandbox = new Sandbox(files);
  const { home, root, env } = sandbox;
  const child = spawn(program, ["--clean", "-n", "--embed"], { cwd: root, env: { ...env, LANG: "C.UTF-8" } });
  const exited = once(child, "exit");
  later(() => child.kill("SIGKILL") && exited);
  child.stdin.on("error", () => {}); // some tests kill Neovim
  const methods = { ...console }; // the client's logger silences them
  const rpc = attach({ proc: child });
  Object.assign(console, methods);
  const lua = (code, ...args) => rpc.request("nvim_exec_lua", [code, args]);
  // Without a screen, Neovim raises no hit-enter prompts.
  await rpc.request("nvim_ui_attach", [80, 24, { ext_linegrid: true }]);
  await lua("vim.opt.runtimepath:prepend(...) vim.cmd.runtime('plugin/bonk.lua')", REPOSITORY);

  return {
    sandbox,
    home,
    root,
    child,
    exited,
    write: (more) => sandbox.write(more),
    lua,
    command: (line) => rpc.command(line),
    /** Sends keys in <> notation, all at once. */
    keys: (keys) => rpc.input(keys),
    mode: () => rpc.request("nvim_get_mode", []),
    /** Calls a function of the plugin. */
    bonk: (name, ...args) => lua(`return require('bonk').${name}(...)`, ...args),
    ghost: () => lua(GHOST),
    screen: () => lua(SCREEN),
    commandLine: () => lua(COMMAND_LINE),
    /** The buffer, with █ at the cursor. */
    text: () => lua(TEXT),
    /** The text of the buffer whose name ends with `name`, if there is one. */
    buffer: (name) => lua(BUFFER, name),
    /** The line at the top of the current window. */
    label: () => lua("return vim.wo.winbar"),
    messages: () => lua("return vim.fn.execute('messages')"),
    servers: () => lua("return #vim.lsp.get_clients({ name = 'bonk' })"),
    /** Fills the buffer, and enters Insert mode at the █. */
    async insertAt(marked) {
      const before = marked.slice(0, marked.indexOf("█")).split("\n");
      const lines = marked.replace("█", "").split("\n");
      const column = Buffer.byteLength(before.at(-1));
      await lua("vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)", lines);
      await lua("vim.api.nvim_win_set_cursor(0, ...)", [before.length, column]);
      await rpc.input(lines[before.length - 1] === before.at(-1) ? "a" : "i");
    },
  };
}
