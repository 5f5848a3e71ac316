import { expect, test } from "vitest";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

test("each of 1,000 passwords is put back after a command, and a mask in the file itself stays", async () => {
  const lines = (value: (i: number) => string) =>
    `# __MASKED_7__\n${Array.from({ length: 1000 }, (_, i) => `pwd = "${value(i)}"\n`).join("")}`;
  const secrets = lines((i) => `canary${i}`);
  const masked = lines((i) => `__MASKED_${i + 8}__`);
  const sandbox = new Sandbox({ "a.py": `${secrets}x = 1\n` });
  const model = await mockServer(undefined, `\`\`\`python\n${masked}x = 2\n\`\`\``);
  sandbox.userSettings(model.settings());

  expect(await sandbox.run(["run", "edit", "a.py", "--input", "Set x to 2"])).toMatchObject({ code: 0 });
  expect(sandbox.read("a.py")).toBe(`${secrets}x = 2\n`);
  expect(model.traffic.join()).not.toContain("canary");
});
