import { linkSync, symlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Editor, OpenFile } from "../../support/editor.ts";
import { mockServer } from "../../support/mock-server.ts";
import { type Files, Sandbox } from "../../support/sandbox.ts";

// An excluded file holds HIDDEN, and an ordinary one SHOWN. Each route must send the second and never the first.
const [HIDDEN, SHOWN] = ["canary", "robin"];
const ORDINARY = "src/open.ts";
const lineWith = (marker: string) => `export function settleInvoice(ledgerEntry, dueAmount, ${marker}Rate) {`;
const codeWith = (marker: string) => `${lineWith(marker)}\n  return ledgerEntry.${marker}Total + dueAmount;\n}\n`;
const quoted = (name: string) => `'${name}'`;

/** The ways to exclude `name`, which lies in `folder`. */
const RULES: Record<string, (folder: string, name: string) => { files?: Files; ignore?: string[] }> = {
  ".bonkignore": (_, name) => ({ files: { ".bonkignore": `./${name}\n` } }),
  "a nested .bonkignore": (folder) => ({ files: { [`${folder}/.bonkignore`]: "*.{js,ts}\n" } }),
  "the user's settings": (folder) => ({ ignore: [`${folder.replaceAll("/", "\\")}\\`] }),
  "the project's settings": (_, name) => ({
    files: { ".bonk/config.json": JSON.stringify({ privacy: { ignore: [name] } }) },
  }),
};

const layouts = fc.record({
  folder: fc.constantFrom("hr", "src/pay roll", "données/2024", "app/[id]", "顧客"),
  file: fc.constantFrom("pay.ts", "Pay Slip.ts", "é.ts", "index.ts"),
  backup: fc.constantFrom("~", ".bak", ".orig", ".1"),
});

async function projectWith(rule: string, { folder, file, backup }: Record<string, string>) {
  const name = `${folder}/${file}`;
  const { files, ignore = [] } = RULES[rule](folder, name);
  const sandbox = new Sandbox({ ...files, [name]: "", [name + backup]: "", [ORDINARY]: "", "main.ts": "main();\n" });
  symlinkSync(name, sandbox.path("soft.ts"));
  symlinkSync(dirname(name), sandbox.path("linked"));
  linkSync(sandbox.path(name), sandbox.path("src/hard.ts"));
  sandbox.commit().write({ [name]: codeWith(HIDDEN), [name + backup]: codeWith(HIDDEN), [ORDINARY]: codeWith(SHOWN) });
  const names = [name, name + backup, "soft.ts", `linked/${basename(name)}`, "src/hard.ts"];
  const model = await mockServer("llamacpp", "```\nok\n```");
  const grep = `grep -Hn settleInvoice ${[...names, ORDINARY].map(quoted).join(" ")}`;
  sandbox.userSettings({ ...model.settings(), privacy: { ignore }, checks: { lint: { command: `${grep}; false` } } });

  /** Takes one route, and checks what the model got meanwhile. A refusal is as good as leaving the file out. */
  async function check(route: string, take: () => Promise<unknown>) {
    const before = model.traffic.length;
    await take();
    const sent = model.traffic.slice(before).join("\n");
    expect.soft(sent, route).not.toContain(HIDDEN);
    expect.soft(sent, route).toContain(SHOWN);
  }
  return { sandbox, model, name, names, grep, check };
}

const SCENARIOS = fc.sample(layouts, { seed: 13, numRuns: 4 }).map((it, i) => [Object.keys(RULES)[i], it] as const);

test.each(SCENARIOS)("in an editor, no route sends a file that %s excludes, given %j", async (rule, layout) => {
  const { sandbox, model, name, names, check } = await projectWith(rule, layout);
  const editor = new Editor(sandbox);
  await editor.initialize({});
  const all = [...names, ORDINARY];
  const textOf = (it: string) => codeWith(it === ORDINARY ? SHOWN : HIDDEN);
  const ask = (method: string, params: object) => editor.ask(method, params).catch(() => {});
  const only = (source: string) => {
    const sources = ["imports", "edits", "buffers", "retrieval"];
    editor.configure({ context: Object.fromEntries(sources.map((it) => [it, it === source])) });
  };
  /** Completes code like the marked files', once the index offers any. */
  async function completeSimilar() {
    const main = editor.open(
      "main.ts",
      "export function settleInvoice(ledgerEntry, dueAmount) {\n  return ledgerEntry",
    );
    await expect.poll(async () => (await editor.ask("context", main.place)).text, { timeout: 20_000 }).toContain(SHOWN);
    await main.asked();
  }

  only("imports");
  await check("imports", async () => {
    for (const it of all)
      await editor.open("main.ts", `import { settleInvoice } from "./${it}";\nsettleInvoice(`).asked();
  });
  only("retrieval");
  await check("retrieval", completeSimilar);
  await check("chat mentions", async () => {
    for (const it of all) await ask("chat", { text: `Explain @"${it}"` });
  });
  await check("chat tools", async () => {
    for (const call of [
      ...all.map((path) => ({ tool: "read_file", input: { path } })),
      { tool: "search", input: { text: "Rate" } },
    ]) {
      const first = model.calls.length + 1;
      model.reply = () => (model.calls.length === first ? [call] : "ok");
      await editor.ask("chat", { text: "Look" });
    }
  });
  await check("diagnostics", async () => {
    const { place } = editor.open("main.ts", "settleInvoice();█\n");
    const range = { start: place.position, end: place.position };
    const diagnostics = all.map((it) => ({ range, message: `Wrong call.\n${it}:1:1: ${textOf(it).split("\n")[0]}` }));
    await ask("run", { ...place, command: "fix", diagnostics });
  });

  const copies = [`fugitive://${sandbox.root}/.git//0/${name}`, `scp://host//srv/app/${name}`];
  const buffers = [
    ...copies.map((uri) => new OpenFile(editor, uri, codeWith(HIDDEN), "typescript")),
    ...all.map((it) => editor.open(it, textOf(it), "typescript")),
  ];
  only("buffers");
  await check("open buffers", completeSimilar);
  only("edits");
  await check("edits", async () => {
    for (const buffer of buffers) buffer.type(buffer.text.includes(SHOWN) ? `${SHOWN}();` : `${HIDDEN}();`);
    await editor.open("main.ts", "const total = ").asked();
  });
  for (const [route, take] of Object.entries({
    completion: (it: OpenFile) => it.asked(),
    commands: (it: OpenFile) => ask("run", { ...it.place, command: "explain" }),
    "chat about the open file": (it: OpenFile) => ask("chat", { ...it.place, text: "Why?" }),
  })) {
    await check(route, async () => {
      for (const buffer of buffers) await take(buffer);
    });
  }
  expect(model.traffic.join() + sandbox.stored()).not.toContain(HIDDEN);
});

// Each of these routes starts a process, so they take half of the scenarios, and share out the names.
test.each(SCENARIOS.slice(0, 2).map((it, i) => [...it, 2 * i + 1] as const))(
  "in a shell, no route sends a file that %s excludes, given %j",
  async (rule, layout, nth) => {
    const { sandbox, names, grep, check } = await projectWith(rule, layout);
    const both = (name: string, command: string[]) =>
      Promise.all([name, ORDINARY].map((it) => sandbox.run([...command, it])));
    await check("a command's file", () => both(names[nth], ["run", "explain"]));
    await check("--with", () => both(names[nth + 1], ["run", "explain", "main.ts", "--with"]));
    await check("--with-output", () =>
      sandbox.run(["run", "explain", "main.ts", "--with-output", `git diff; ${grep}`]),
    );
    await check("a piped diff", () => sandbox.run(["chat", "Why?"], sandbox.git("diff")));
    await check("review", () => sandbox.run(["review"]));
    await check("a check's output", () => sandbox.run(["fix", ORDINARY, "--tries", "1"]));
    sandbox.write({ [ORDINARY]: codeWith(SHOWN) });
    sandbox.git("add", "-A");
    await check("a commit message", () => sandbox.run(["run", "commit"]));
    expect(sandbox.stored()).not.toContain(HIDDEN);
  },
);
