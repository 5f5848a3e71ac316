import { chmodSync, cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { REPOSITORY } from "../support/sandbox.ts";
import { editor, PUPPET, VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("setting up in Neovim %s", (version) => {
  test("names each wrong option, and keeps running", async () => {
    const options = {
      keymaps: { acept: "<Tab>" },
      highlights: { ghost_text: { colour: "red" } },
      completion: { auto_dismiss_on: ["Never"], with_menu: true },
      server: { ...PUPPET.server, log_level: "loud" },
    };
    const nvim = await withPuppet(version, { options });
    const messages = await nvim.messages();
    expect(messages).toContain('keymaps.acept is not an option. Did you mean "accept"?');
    expect(messages).toContain('server.log_level must be "error", "warn", "info" or "debug", not "loud".');
    for (const key of ["highlights.ghost_text", "completion.auto_dismiss_on", "completion.with_menu"]) {
      expect(messages).toContain(`${key} must be`);
    }
  });

  test("sends no buffer while a mistake could change what is excluded", async () => {
    const nvim = await withPuppet(version);
    const documents = async () => Object.keys((await nvim.heard()).documents);
    for (const [option, problem] of [
      ["enabled = 'no'", "enabled must be true or false"],
      ["filetypes = { 'lua' }", "filetypes must be a table"],
      ["filetypes = { lua = 0 }", "filetypes.lua must be true or false"],
      ["privacy = { ignore = print }", "privacy.ignore cannot be sent"],
    ]) {
      await expect.poll(documents).toHaveLength(1);
      await nvim.lua(`require('bonk').setup({ server = ..., ${option} })`, PUPPET.server);
      await expect.poll(documents).toEqual([]);
      expect((await nvim.bonk("status")).message).toMatch(new RegExp(`^${problem}.* Nothing is sent until`));
      await nvim.bonk("setup", PUPPET);
    }
    await nvim.bonk("setup", "ollama");
    expect(await nvim.bonk("status")).toMatchObject({
      state: "off",
      message: expect.stringContaining("takes a table"),
    });
  });

  test("a notice that is too long for the command line starts with its remedy", async () => {
    const nvim = await withPuppet(version);
    const cause = "box answered 500 (Busy. Check back later) at http://127.0.0.1:8012, for the third time";
    for (const [message, shown] of [
      [`${cause}. Start it with \`ollama serve\`.`, /^bonk: Start it with `ollama serve`\. box answ.*… \(:Bonk log\)/],
      [`${cause}: set completion.mode to "chat".`, /^bonk: Set completion.mode to "chat"\. box/],
      [`Run ollama. ${cause}. Check it.`, /^bonk: Run ollama\. box/],
      ["It is down. Start it.", /^bonk: It is down\. Start it\./],
    ]) {
      await nvim.tell("say", { type: 2, message });
      await expect.poll(nvim.commandLine).toMatch(shown);
    }
  });

  test("attaching to a buffer fires no LspAttach", async () => {
    const nvim = await withPuppet(version, { before: "vim.cmd('autocmd LspAttach * let g:attached = 1')" });
    await nvim.command("edit run.sh");
    await expect.poll(() => nvim.lua("return #vim.lsp.get_clients({ bufnr = 0 })")).toBe(1);
    expect(await nvim.lua("return vim.g.attached")).toBeNull();
  });

  test("a stop by the editor is no crash, however often", async () => {
    const nvim = await withPuppet(version, {
      before: "vim.cmd('edit a.txt | autocmd LspAttach * let g:attached = 1')",
    });
    const id = () => nvim.lua("return (require('bonk.client').get() or {}).id");
    await nvim.keys("i");
    for (let stops = 0; stops < 4; stops++) {
      const stopped = await id();
      await nvim.command(version === "0.10" ? `lua vim.lsp.stop_client(${stopped}, ${stops > 0})` : "lsp restart");
      await expect.poll(id).not.toBe(stopped);
      if (version === "0.10") await nvim.keys("x"); // it has no command that restarts, so the next key does
      await expect.poll(id).toBeGreaterThan(stopped);
    }
    await nvim.answer("back");
    await nvim.shows("back");
    expect(await nvim.messages()).not.toContain("stopping");
    expect(await nvim.lua("return vim.g.attached")).toBeNull();
  });

  test("the lualine component names the model, and follows the state", async () => {
    const before = `
      local base = { init = function() end }
      function base:extend() return { super = self } end
      package.loaded['lualine.component'] = base
      package.loaded.lualine = { refresh = function() vim.g.line = component:update_status() end }
      component = require('lualine.components.bonk')
      component:init({})`;
    const nvim = await withPuppet(version, { before });
    const line = () => nvim.lua("return vim.g.line");
    await nvim.tell("status", { state: "working", provider: "box", model: "org/100%" });
    await expect.poll(line).toBe("bonk 100%% …");
    await nvim.bonk("toggle");
    await expect.poll(line).toBe("bonk off");
  });

  test("maps no key by default, gives keys back, and keeps its highlight", async () => {
    const nvim = await editor(version);
    await nvim.command("inoremap <M-w> mine");
    const keys =
      "return vim.fn.sort(vim.iter(vim.api.nvim_get_keymap('i')):map(function(m) return not m.lhs:find('Plug') and m.lhs .. (m.rhs or m.desc) or nil end):totable())";
    const link = "return vim.api.nvim_get_hl(0, { name = 'BonkGhost' }).link";
    const before = await nvim.lua(keys);
    await nvim.bonk("setup", { ...PUPPET, highlights: { ghost_text: "NonText" } });
    await nvim.command("colorscheme blue");
    expect(await nvim.lua(link)).toBe("NonText");
    await nvim.bonk("setup", { server: PUPPET.server });
    expect(await nvim.lua(keys)).toEqual(before);
    expect(await nvim.lua(link)).toBe("Comment");
  });

  test.each([1, 0])("a long notice steals no key with cmdheight=%i, and stays findable", async (height) => {
    const nvim = await withPuppet(version, { before: `vim.o.cmdheight = ${height}` });
    const message = `The model is away. ${"It's a long story. ".repeat(12)}\nStart it again.`;
    for (const keys of ["", "i", "a<Esc>"]) {
      await nvim.keys(keys);
      await nvim.tell("say", { type: 2, message });
      await nvim.tell("say", { type: 2, message });
      expect(await nvim.mode()).toMatchObject({ blocking: false });
    }
    await nvim.holds("█a");
    expect(await nvim.messages()).toContain(height ? message.replace(" \n", " ") : "The model is away.");
    await nvim.command("Bonk log");
    await expect.poll(nvim.text).toContain(message);
  });

  test(":Bonk completes its words and corrects wrong ones; :help needs no :helptags", async () => {
    const nvim = await withPuppet(version);
    const completions = (line) => nvim.lua("return vim.fn.getcompletion(..., 'cmdline')", line);
    expect(await completions("Bonk co")).toEqual(["complete", "context"]);
    expect(await completions("Bonk toggle ")).toEqual(["global", "filetype", "buffer"]);
    await nvim.command("Bonk statuss");
    expect(await nvim.messages()).toContain('Did you mean "status"?');
    for (const file of ["doc/bonk.txt", "plugin/bonk.lua"]) cpSync(join(REPOSITORY, file), join(nvim.root, file));
    await nvim.lua("vim.opt.runtimepath:remove(...)", REPOSITORY);
    await nvim.command("set runtimepath^=. | unlet g:loaded_bonk | source plugin/bonk.lua | help bonk");
    expect(await nvim.text()).toContain("█*bonk*");
  });

  describe("a server that cannot run gets one message and no restarts", () => {
    async function failure(nvim, options = {}) {
      await nvim.bonk("setup", options);
      await expect.poll(() => nvim.bonk("status")).toMatchObject({ state: "error" });
      for (const keys of ["ia", "b", "<Esc>:new<CR>", "ic", "<Esc>"]) {
        await nvim.keys(keys);
        await nvim.text();
      }
      const { message } = await nvim.bonk("status");
      expect((await nvim.messages()).trim()).toBe(`bonk: ${message}`);
      await nvim.command("silent checkhealth bonk");
      await expect.poll(nvim.text).toContain(message);
      return message;
    }

    test("an old node first on PATH", async () => {
      const nvim = await editor(version);
      nvim.write({ "bin/node": "#!/bin/sh\necho v16.20.2\n" });
      chmodSync(join(nvim.root, "bin/node"), 0o755);
      await nvim.command(`let $PATH = '${nvim.root}/bin:' . $PATH`);
      expect(await failure(nvim, PUPPET)).toMatch(/Node v16.20.2 is too old. Install Node 20 .* server.node_binary/);
    });

    test("no node", async () => {
      const server = { ...PUPPET.server, node_binary: "/nowhere/node" };
      expect(await failure(await editor(version), { server })).toContain("Cannot run `/nowhere/node`");
    });

    test("a plugin that was never built", async () => {
      const nvim = await editor(version);
      cpSync(join(REPOSITORY, "lua"), join(nvim.root, "lua"), { recursive: true });
      await nvim.lua("vim.opt.runtimepath:prepend(...)", nvim.root);
      expect(await failure(nvim)).toContain(`Run \`npm ci\` in ${nvim.root}`);
    });

    test("a broken build", async () => {
      const nvim = await editor(version, { "broken.js": "process.exit(3)" });
      expect(await failure(nvim, { server: { path: "broken.js" } })).toContain("failed to start (exit code 3)");
    });
  });
});
