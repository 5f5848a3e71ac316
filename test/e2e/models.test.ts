import { describe, expect, test } from "vitest";
import { VERSIONS, withModel } from "./support/editor.ts";

describe.each(VERSIONS)("Neovim %s", (version) => {
  test(":Bonk model picks from a list, and the pick outlasts a restart", async () => {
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

  test(":Bonk stats counts only the keys that accepting saved", async () => {
    const nvim = await withModel(version, { reply: (call) => (call.prompt.endsWith("x =") ? "compute(total)" : "") });
    await nvim.insertAt("x = █");
    await nvim.shows("compute(total)");
    await nvim.keys("comp<Tab><Esc>");
    await nvim.holds("x = compute(total█)");
    await nvim.command("Bonk stats");
    await expect.poll(nvim.text).toMatch(/python +1 +1 100% ██████ +9 /);
  });
});
