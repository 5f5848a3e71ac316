import { describe, expect, test } from "vitest";
import { start } from "../../support/editor.ts";

const NAMES = ["Mailer", "Store", "Queue", "Clock", "Cache", "Logger", "Router", "Billing"];
const classOf = (name: string) => {
  const methods = Array.from(
    { length: 12 },
    (_, i) => `  do${name}Job${i}(recipient: string, tries: number): void {}\n`,
  );
  return `export class ${name} {\n${methods.join("")}}\n`;
};
const files = Object.fromEntries(NAMES.map((name) => [`${name}.ts`, classOf(name)]));
const MAIN = `${NAMES.map((it) => `import { ${it} } from "./${it}";\n`).join("")}
${"// A line that fills the prompt.\n".repeat(150)}export async function run(${NAMES.map((it) => `${it.toLowerCase()}: ${it}`).join(", ")}) {
  store.doStoreJob1("", 1);
  █
}
`;
const SIGNATURE = "doMailerJob11(recipient: string, tries: number)";

async function typed(keys: string, setup: object = {}, completion: object = {}) {
  const { editor, model, sandbox } = await start({
    files,
    completion: { context_budget: 4000, warm: false, ...completion },
    ...setup,
  });
  // A manual request elsewhere waits until the imported files are parsed, which typing would not.
  await editor.open("other.ts", MAIN.replace("█", "mailer.█")).asked();
  const file = editor.open("main.ts", MAIN);
  model.calls.length = 0;
  const offers: (string | undefined)[] = [];
  for (const key of keys) offers.push(await file.type(key).offered());
  return { file, model, sandbox, offers, prompts: () => model.calls.map((it) => it.prompt) };
}

describe("a receiver's members, typed key by key", () => {
  test("are appended as comments after the middle token, and nothing before it changes", async () => {
    const prompts = (await typed("await mailer.")).prompts();
    const [frozen, appended] = prompts.at(-1)?.split("<|fim_middle|>") ?? [];
    expect(appended).toMatch(/^( {2}\/\/ .*\n)+ {2}await mailer$/);
    expect(prompts.at(-1)).toContain(SIGNATURE);
    expect(prompts[0]).not.toContain(SIGNATURE);
    expect(prompts.filter((it) => !it.startsWith(frozen))).toEqual([]);
    expect(prompts.at(-1)?.length).toBeLessThan(4200);
  });

  test.each([
    ["chat", { kind: "anthropic" }, { trigger: "auto", debounce: 0 }],
    ["native FIM", { kind: "llamacpp" }, { mode: "fim", model: "unknown" }],
  ])("reach a %s prompt too", async (_, setup, completion) => {
    expect((await typed("await mailer.", setup, completion)).prompts().at(-1)).toContain(SIGNATURE);
  });

  test("are dropped from the prompt once their file is excluded", async () => {
    const { file, sandbox, prompts } = await typed("await mailer.");
    sandbox.write({ ".bonkignore": "Mailer.ts" });
    await file.type("d").offered();
    expect(prompts().at(-1)).not.toContain("doMailerJob");
  });

  test("never show in a suggestion, even if the model copies them", async () => {
    const { file, model, prompts } = await typed("await mailer.", {}, { multiline: "always" });
    const comment = /\/\/ doMailerJob.*/.exec(prompts().at(-1) ?? "")?.[0];
    model.reply = `ob0();\n  ${comment}\n  done();`;
    expect((await file.type("doMailerJ").offered())?.trimEnd()).toBe("ob0();");
  });
});

test("a slow server is given the members' names, and then the signature of the one that is called", async () => {
  const { file, model, prompts } = await typed("a");
  model.charsPerSecond = 400;
  file.edit(0, 0, "\n");
  for (const key of "wait mailer.") await file.type(key).offered();
  expect(prompts().at(-1)).toMatch(/\/\/ Mailer has: doMailerJob\d+, doMailerJob/);
  expect(prompts().at(-1)).not.toContain(SIGNATURE);
  await file.type("doMailerJob11(").offered();
  expect(prompts().at(-1)).toContain(SIGNATURE);
});
