import { chmodSync, cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { REPOSITORY } from "../support/sandbox.ts";
import { editor, PUPPET, VERSIONS, withPuppet } from "./support/editor.ts";

describe.each(VERSIONS)("setting up in Neovim %s", (version) => {
  test("names each wrong option, and runs on", async () => {
    const options = {
      enabled: "yes",
      filetypes: ["lua"],
      keymaps: { acept: "<Tab>" },
      highlights: { ghost_text: { colour: "red" } },
      completion: { auto_dismiss_on: ["Never"] },
      server: { ...PUPPET.server, log_level: "loud" },
    };
    const nvim = await withPuppet(version, { options });
    const messages = await nvim.messages();
    expect(messages).toContain('keymaps.acept is not an option. Did you mean "accept"?');
    expect(messages).toContain('server.log_level must be "error", "warn", "info" or "debug", not "loud".');
    for (const key of ["enabled", "filetypes", "highlights.ghost_text", "completion.auto_dismiss_on"]) {
      expect(messages).toContain(`${key} must be`);
    }
    await nvim.lua("require('bonk').setup({ server = ..., providers = { box = { api_key = print } } })", PUPPET.server);
    await expect.poll(nvim.messages).toContain("providers.box.api_key cannot be sent");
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

  test(":Bonk completes its words and corrects wrong ones; :help has its tags", async () => {
    const nvim = await withPuppet(version);
    const completions = (line) => nvim.lua("return vim.fn.getcompletion(..., 'cmdline')", line);
    expect(await completions("Bonk co")).toEqual(["complete", "context"]);
    expect(await completions("Bonk toggle ")).toEqual(["global", "filetype", "buffer"]);
    await nvim.command("Bonk statuss");
    expect(await nvim.messages()).toContain('Did you mean "status"?');
    cpSync(join(REPOSITORY, "doc/bonk.txt"), join(nvim.root, "doc/bonk.txt"));
    await nvim.command("set runtimepath^=. | helptags doc | help bonk");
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
