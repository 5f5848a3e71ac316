import { spawn } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { attach } from "neovim";
import { findNeovim } from "../../scripts/neovim.js";
import { later } from "../../test/support/cleanup.ts";
import { REPOSITORY, Sandbox } from "../../test/support/sandbox.ts";
import type { Place } from "./places.ts";

/** The ghost text on the cursor's line. bonk's labels, such as a count of hidden lines, have highlights of their own. */
const GHOST = `
  local row = vim.fn.line('.') - 1
  local marks = vim.api.nvim_buf_get_extmarks(0, -1, { row, 0 }, { row, -1 }, { details = true })
  local chunks = vim.iter(marks):map(function(mark) return mark[4].virt_text or {} end):flatten()
  local function is_ghost(chunk)
    local group = vim.inspect(chunk[2])
    return group:find('BonkGhost"') ~= nil or not group:find('Bonk')
  end
  return chunks:filter(is_ghost):map(function(chunk) return chunk[1] end):join('')`;
/** Every character is typed as it stands in the file. */
const VERBATIM =
  "setlocal noautoindent nosmartindent nocindent noexpandtab nosmarttab indentexpr= formatoptions= softtabstop=0";

/** A real Neovim on a copy of the project, from which the place's lines are gone. It knows nothing of the plugin. */
export async function sitAt({ root, file, first, count }: Place, init: string, env: Record<string, string>) {
  const sandbox = new Sandbox();
  cpSync(root, sandbox.root, { recursive: true });
  const lines = readFileSync(join(root, file), "utf8").split("\n");
  const hidden = lines.splice(first - 1, count);
  sandbox.write({ [file]: lines.join("\n") });
  const args = ["--clean", "-n", "--embed", "--headless", "-u", init, file];
  const proc = spawn(findNeovim("0.12"), args, {
    cwd: sandbox.root,
    env: { ...sandbox.env, ...env, BONK: REPOSITORY },
  });
  later(() => proc.kill());
  const nvim = attach({ proc });
  await nvim.command(VERBATIM);
  return {
    hidden,
    openLine: () => nvim.input(`${first - 1}Go`),
    // A plugin may have mapped <Tab> to accept.
    type: (text: string) =>
      nvim.input(text.replaceAll("<", "<lt>").replaceAll("\n", "<CR>").replaceAll("\t", "<C-v><Tab>")),
    ghost: async () => String(await nvim.lua(GHOST)).trimEnd(),
    written: async (): Promise<string[]> => nvim.request("nvim_buf_get_lines", [0, first - 1, first - 1 + count, true]),
  };
}

export type Seat = Awaited<ReturnType<typeof sitAt>>;
