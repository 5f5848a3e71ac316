import { mkdirSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Editor, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

const DEEP = `{"completion": ${"[".repeat(20_000)}${"]".repeat(20_000)}}`;

describe("a mistake that could change what is sent, where, or at what cost", () => {
  const mistakes: [settings: string, fix: RegExp][] = [
    ['{"privacy.ignore": ["a.py"]}', /Write it as nested tables: \{"privacy": \{"ignore": …\}\}/],
    ['{"privacy": {"exclude": ["a.py"]}}', /The keys here are ignore, redact, local_only/],
    ['{"privacy": {"ignore": "a.py"}}', /must be a list of strings/],
    ['{"ignore": ["a.py"]}', /Did you mean "privacy.ignore"/],
    ['{"offline": true}', /unknown setting "offline"/],
    ['{"privacy": {"ignore": ["a.py"]},\n"privacy": {"ignore": []}}', /:2: "privacy" is set twice. Join/],
    ['{"budget": 0.01}', /budget must be a table/],
    ['{"budget": {"daily": 1}}', /The keys here are usd_per_day/],
    ['{"budget": {"requests_per_minute": "5"}}', /must be a whole number/],
    ['{"context": {"buffers": "no"}}', /must be true or false/],
    ['{"completion": {"trigger": "off"}}', /must be one of "auto", "manual"/],
    ['{"completion": {"auto_trigger": false}}', /unknown setting "completion.auto_trigger"/],
    ['{"completion": {"fallback": [{"provder": "x"}]}}', /completion.fallback must be/],
    ['{"providers": {"openai": {"base_url": "http://127.0.0.1:9/v1"}}}', /Did you mean "providers.openai.url"/],
    ['{"providers": {"ollama": {"host": "gpu"}}}', /unknown setting "providers.ollama.host"/],
    ['{"providers": {"opnai": {"url": "http://127.0.0.1:9/v1"}}}', /needs a "type".*did you mean "providers.openai"/],
    ['{"enabled": false}', /has no effect in a settings file. Move it/],
    ['{"filetypes": {"python": false}}', /has no effect in a settings file. Move it/],
    ["exclude: a.py", /:1: not valid JSON/],
    ['["a.py"]', /must be a table of settings/],
    [DEEP, /more than 64 levels deep/],
  ];

  test("stops all sending with a message that gives the fix, until it is fixed", async () => {
    const { editor, model, sandbox } = await start({ reply: "1" });
    const file = editor.open("a.py", "x = ");
    for (const [settings, fix] of mistakes) {
      sandbox.userSettings(settings);
      const what = settings.slice(0, 80);
      expect(await file.asked(), what).toBeUndefined();
      expect((await editor.status()).message, what).toMatch(fix);
      await expect(editor.ask("run", { ...file.place, command: "explain" }), what).rejects.toThrow(fix);
    }
    expect(model.calls).toEqual([]);
    sandbox.userSettings({});
    expect(await file.asked()).toBe("1");
  });

  test("so does a project's settings file that is a broken link", async () => {
    const { editor, model, sandbox } = await start({ reply: "1" });
    mkdirSync(sandbox.path(".bonk"));
    symlinkSync("../shared/bonk.json", sandbox.path(".bonk/config.json"));
    expect([await editor.open("a.py", "x = ").asked(), model.calls]).toEqual([undefined, []]);
    expect((await editor.status()).message).toMatch(/config.json can't be read/);
  });

  test("so does a pattern in a file whose encoding is unclear", async () => {
    const { editor, model, sandbox } = await start({ reply: "1" });
    const inShiftJis = Buffer.from([0x94, 0xe9, 0x96, 0xa7]);
    sandbox.userSettings(Buffer.concat([Buffer.from('{"privacy": {"ignore": ["'), inShiftJis, Buffer.from('/"]}}')]));
    expect([await editor.open("秘密/a.py", "x = ").asked(), model.calls]).toEqual([undefined, []]);
  });

  test("settings nested past the limit don't stop the server from starting, or crash a command", async () => {
    const sandbox = new Sandbox();
    sandbox.userSettings(DEEP);
    const editor = new Editor(sandbox);
    await editor.initialize({});
    expect((await editor.status()).message).toMatch(/more than 64 levels deep/);
    expect(await sandbox.run(["config"])).toMatchObject({ code: 2, stderr: expect.stringMatching(/64 levels/) });
  });
});

test("a mistake that only affects tuning gets a notice, and suggestions go on", async () => {
  const { editor, sandbox } = await start({ reply: "1" });
  const mistakes: [settings: string, notice: RegExp][] = [
    ['{"keymap": {"accept": "<Tab>"}}', /Did you mean "keymaps"/],
    ['{"completion": {"temperature": 0.2}}', /unknown setting "completion.temperature"/],
    ['{"completion.multiline": "never"}', /Write it as nested tables/],
    ['{"completion": {"max_lines": 1, "max_lines": 2}}', /set twice/],
    ['{"history": {"max_entries": 0}}', /must be a whole number/],
  ];
  for (const [settings, notice] of mistakes) {
    sandbox.userSettings(settings);
    expect(await editor.open("a.py", "x = ").asked(), settings).toBe("1");
    expect(editor.notices.at(-1)).toMatch(notice);
  }
});

test("an empty list in the editor's settings turns off the fallback in the user's file", async () => {
  const { editor, sandbox, model } = await start({ completion: { fallback: [] } });
  const other = await mockServer("llamacpp", "2");
  sandbox.userSettings({
    providers: { other: { type: "llamacpp", url: other.url } },
    completion: { fallback: ["other"] },
  });
  await model.stop();
  expect([await editor.open("a.py", "x = ").asked(), other.traffic]).toEqual([undefined, []]);
});
