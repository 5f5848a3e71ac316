import { describe, expect, test } from "vitest";
import { VERSIONS, withModel } from "./support/editor.ts";
import { wholeScreen } from "./support/whole-screen.ts";

describe.each(VERSIONS)("Neovim %s", (version) => {
  test(":Bonk model offers a list, and the choice survives a restart of the server", async () => {
    const nvim = await withModel(version);
    await nvim.choosing("^builtin");
    await nvim.command("Bonk model");
    await expect.poll(() => nvim.bonk("status")).toMatchObject({ provider: "builtin" });
    await nvim.command("Bonk trigger manual");
    await expect.poll(() => nvim.bonk("status")).toMatchObject({ trigger: "manual" });
    await nvim.command("Bonk restart");
    await expect.poll(() => nvim.bonk("status")).toMatchObject({ provider: "builtin", trigger: "manual" });
    await nvim.command("Bonk model default");
    await expect.poll(() => nvim.bonk("status")).toMatchObject({ provider: "test", trigger: "auto" });
  });

  test(":Bonk status shows all of a long message on a screen of 80 columns", async () => {
    const nvim = await withModel(version, { settings: { privacy: { exclude: ["x"] } } });
    await expect.poll(nvim.messages).toContain("privacy.exclude");
    await nvim.keys(":Bonk status<CR>");
    await expect.poll(wholeScreen(nvim)).toMatch(/bonk status.*State +\w+.*privacy.exclude.*local_only.*q close/s);
    await nvim.keys("q");
    await expect.poll(() => nvim.lua("return #vim.api.nvim_list_wins()")).toBe(1);
  });

  test(":Bonk stats counts the accepted characters, without those that the user typed", async () => {
    const nvim = await withModel(version, { reply: (call) => (call.prompt.endsWith("x =") ? "compute(total)" : "") });
    await nvim.insertAt("x = █");
    await nvim.shows("compute(total)");
    await nvim.keys("comp<Tab><Esc>");
    await nvim.holds("x = compute(total█)");
    await nvim.command("Bonk stats");
    await expect.poll(nvim.text).toMatch(/python +1 +1 100% ██████ +9 /);
  });
});
