// Faults that users of other completion plugins report, tried against the real server.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { gate, never } from "../support/mock-server.ts";
import { VERSIONS, withModel } from "./support/editor.ts";

describe.each(VERSIONS)("typing in Neovim %s", (version) => {
  test("a reply streams in as ghost text, survives typing through it, and is accepted", async () => {
    const [paused, goOn] = gate();
    const nvim = await withModel(version, { reply: ["sum(pri", paused, "ces)"] });
    await nvim.insertAt("total = █");
    await expect.poll(nvim.ghost).toMatch(/^sum\(/);
    await nvim.keys("su");
    await expect.poll(nvim.ghost).toMatch(/^m\(/);
    goOn();
    await nvim.shows("m(prices)");
    // Any other call is for what follows the suggestion.
    expect(nvim.prompts().filter((prompt) => !prompt.includes("sum(prices"))).toHaveLength(1);
    await nvim.keys("<Tab>");
    await nvim.holds("total = sum(prices)█");
  });

  test("an empty reply from a slow model is requested again once its cache is warm", async () => {
    const text = "value = compute(other)\n".repeat(200);
    const nvim = await withModel(version, { text, reply: (call) => (call.prompt.length > 1000 ? "sum(prices)" : "") });
    nvim.model.charsPerSecond = 100;
    await nvim.keys("Gototal = ");
    await nvim.shows("sum(prices)");
    expect(nvim.prompts()[0].length).toBeLessThan(1000);
  });

  test("text and cursor land exactly after wide characters", async () => {
    const nvim = await withModel(version, { reply: 'f("ß🙂")' });
    await nvim.insertAt('label = "µ🙂é" + █  # é');
    await nvim.shows('f("ß🙂")');
    await nvim.keys("<Tab>");
    await nvim.holds('label = "µ🙂é" + f("ß🙂")█  # é');
    expect(nvim.prompts()[0]).toContain('"µ🙂é" +');
  });

  test("a latin1 file stays latin1", async () => {
    const nvim = await withModel(version, { reply: 'f("ß")', text: Buffer.from('label = "µé" + \n', "latin1") });
    await nvim.keys("A");
    await nvim.shows('f("ß")');
    await nvim.keys("<Tab><Cmd>silent write<CR>");
    await nvim.holds('label = "µé" + f("ß")█');
    expect(readFileSync(join(nvim.root, "main.py"), "latin1")).toBe('label = "µé" + f("ß")\n');
  });

  test("a budget that cuts among emoji sends well-formed text", async () => {
    const nvim = await withModel(version, { reply: "one", completion: { context_budget: 301 } });
    const emoji = "🙂".repeat(600);
    for (const [index, pad] of ["", "x", "xx"].entries()) {
      await nvim.keys("<Esc>");
      await nvim.shows("");
      await nvim.insertAt(`# ${emoji}${pad}\nv${index} = "🙂" + █\n# ${pad}${emoji}`);
      await nvim.shows("one");
    }
    expect(nvim.prompts().length).toBeGreaterThanOrEqual(3);
    for (const prompt of nvim.prompts()) {
      expect(prompt).toContain("🙂");
      expect(prompt).not.toContain(emoji);
      expect(prompt).not.toMatch(/\p{Surrogate}|\uFFFD/u);
    }
  });

  test("a CRLF file sends LF, shows no ^M, and is saved with one CRLF a line", async () => {
    const nvim = await withModel(version, {
      reply: "\r\n    a = 1\r\n    return a",
      text: "import os\r\ndef f():\r\n",
    });
    await nvim.keys("GA");
    await expect.poll(nvim.screen).toBe("import os\ndef f():\n    a = 1\n    return a");
    await nvim.keys("<Tab><Cmd>silent write<CR>");
    await nvim.holds("import os\ndef f():\n    a = 1\n    return a█");
    expect(readFileSync(join(nvim.root, "main.py"), "utf8")).toBe(
      "import os\r\ndef f():\r\n    a = 1\r\n    return a\r\n",
    );
    expect(nvim.prompts().join()).not.toContain("\r");
  });

  test("tabs take the same columns before and after accepting", async () => {
    const nvim = await withModel(version, {
      reply: "():\t# 好\tb\n\t\treturn 1\t# c",
      completion: { multiline: "always" },
    });
    await nvim.command("setlocal noexpandtab tabstop=5");
    await nvim.insertAt("class A:\n\tdef f█");
    await expect.poll(nvim.ghost).toContain("# c");
    const preview = await nvim.screen();
    await nvim.keys("<Tab><Esc>");
    await expect.poll(nvim.text).toContain("# 好\tb\n\t\treturn 1\t# ");
    expect(await nvim.screen()).toBe(preview);
  });

  test("an empty buffer, a position past the end and a change with no range are answered", async () => {
    const nvim = await withModel(version, { reply: "import os" });
    await nvim.keys("i<M-i>");
    await nvim.shows("import os");
    await nvim.keys("<Esc>");
    const pastTheEnd = `
      local client, uri, answer = require('bonk.client'), vim.uri_from_bufnr(0)
      client.notify('textDocument/didChange', { textDocument = { uri = uri, version = 99 }, contentChanges = { { text = 'import re; ' } } })
      local params = { textDocument = { uri = uri }, position = { line = 9, character = 99 }, context = { triggerKind = 1 } }
      client.request('textDocument/inlineCompletion', params, function(result) answer = result end)
      vim.wait(10000, function() return answer end)
      return answer.items[1]`;
    expect(await nvim.lua(pastTheEnd)).toMatchObject({ range: { start: { line: 0, character: 11 } } });
  });

  test("undo takes back only the suggestion", async () => {
    const nvim = await withModel(version, { reply: "sum(prices)" });
    await nvim.keys("itotal = ");
    await nvim.shows("sum(prices)");
    await nvim.keys("<Tab><Esc>u");
    await expect.poll(async () => (await nvim.text()).replace("█", "")).toBe("total = ");
  });

  test("`.` repeats the accepted text, and neither it nor a macro asks for anything", async () => {
    const nvim = await withModel(version, { reply: "sum(prices)", text: "a\nb\nc\nd\n" });
    await nvim.keys("A = ");
    await nvim.shows("sum(prices)");
    await nvim.keys("<Tab><Esc>");
    const asked = await nvim.countRequests();
    await nvim.keys("j.jqqA");
    await nvim.keys(" = ");
    await nvim.holds("a = sum(prices)\nb = sum(prices)\nc = █\nd");
    await nvim.keys("1<Esc>qj@q");
    await nvim.holds("a = sum(prices)\nb = sum(prices)\nc = 1\nd = █1");
    expect(await asked()).toBe(0);
  });

  test("the rest of the line stays visible, and survives a partial and a full accept", async () => {
    const nvim = await withModel(version, { reply: "user.email" });
    await nvim.insertAt("send(█, retries=3)  # keep");
    await expect.poll(nvim.screen).toBe("send(user.email, retries=3)  # keep");
    await nvim.keys("<M-w>");
    await nvim.holds("send(user█, retries=3)  # keep");
    await nvim.keys("<Tab>");
    await nvim.holds("send(user.email█, retries=3)  # keep");
  });

  test("auto-closed closers are not doubled", async () => {
    const nvim = await withModel(version, { reply: "rk'):" });
    await nvim.insertAt("if (m == 'da█')");
    await expect.poll(nvim.screen).toBe("if (m == 'dark'):");
    await nvim.keys("<Tab>");
    await nvim.holds("if (m == 'dark'):█");
  });

  test.each([
    ["su<Tab>!", "total = sum(prices)!█"],
    ["x<Tab>!", "total = x\t!█"],
  ])("the keys %s in one burst lose and double nothing", async (keys, result) => {
    const nvim = await withModel(version, { reply: "sum(prices)" });
    await nvim.command("setlocal noexpandtab softtabstop=0");
    await nvim.insertAt("total = █");
    await nvim.shows("sum(prices)");
    await nvim.keys(keys);
    await nvim.holds(result);
  });

  test("<C-c> hides the ghost text and closes the connection to the model", async () => {
    const nvim = await withModel(version, { reply: ["sum(pri", never] });
    await nvim.insertAt("total = █");
    await expect.poll(nvim.ghost).not.toBe("");
    await nvim.keys("<C-c>");
    await nvim.shows("");
    await expect.poll(() => nvim.model.calls).toMatchObject([{ dropped: true }]);
  });

  test("next and prev go through different suggestions", async () => {
    const nvim = await withModel(version, { reply: "sum(prices)" });
    await nvim.insertAt("total = █");
    await nvim.shows("sum(prices)");
    nvim.model.reply = "max(prices)";
    await nvim.keys("<M-n>");
    await nvim.shows("max(prices)");
    await nvim.keys("<M-p>");
    await nvim.shows("sum(prices)");
  });

  test("in manual mode the model is asked only for a line or a block that the user wants", async () => {
    const reply = "(a):\n    b = a\n    return b";
    const nvim = await withModel(version, { reply, completion: { trigger: "manual" } });
    await nvim.keys("idef f");
    await expect.poll(async () => (await nvim.bonk("status")).message).toMatch(/manual/i);
    expect(nvim.prompts()).toEqual([]);
    await nvim.keys("<M-1>");
    await nvim.shows("(a):");
    await nvim.keys("<M-2>");
    await nvim.shows(reply);
  });
});
