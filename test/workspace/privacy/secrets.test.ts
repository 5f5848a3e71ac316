import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { endsInSecret, MASK, maskSecrets } from "../../../src/workspace/privacy/secrets.ts";
import { start } from "../../support/editor.ts";

// Built from parts, so that secret scanners leave this file alone.
const KEY = "Zk3mQ9xT2vLp8Rw4Yb6Nc1Hd5Fg7Js0AaEe2Uu4O";
const HEADER = ["-----BEGIN RSA PRIVATE", "KEY-----"].join(" ");
const FOOTER = HEADER.replace("BEGIN", "END");
const VALUES = {
  password: "vR7kTq2mWx9b",
  random: KEY.slice(0, 32),
  hex: "9f2c41d7be03a6588c1e7d40f5b92a63c7e81d04",
  base64: `${KEY}/+8=`,
};

const read = (name: string) => readFileSync(new URL(`cases/${name}`, import.meta.url), "utf8");
const plain = (marked: string) => marked.replace(/[«»]/g, "");

/** Each is a file's name and a text whose secrets stand between « and ». */
const CASES = [
  ...read("secrets-by-syntax.txt")
    .split("\n")
    .slice(2)
    .filter((line) => /^\w/.test(line))
    .map((line) => line.replaceAll("⏎", "\n").replaceAll("§", `«${VALUES.password}»`).replaceAll("¤", `«${KEY}»`))
    .map((line) => line.split(/ (.*)/s, 2)),
  ["a.py", `key = "«sk-ant-${KEY}»"`],
  ["a.py", `x = "«sk-${KEY}»"`],
  ["a.py", `aws = "«AKIA${"IOSFODNN7EXAMPLE"}»"`],
  ["a.ts", `// see «ghp_${KEY}»`],
  ["a.ts", `const jwt = "«eyJ${KEY}.${KEY}.${KEY}»";`],
  ["a.py", `x = """${HEADER}\n${`«${KEY}»\n`.repeat(9)}«Ab9=»\n${FOOTER}"""\nb = 2`],
  ["a.json", `{"x": "${HEADER}\\n«${KEY}»\\n«Ab9=»\\n${FOOTER}\\n", "b": 2}`],
  ["a.java", `var x = "${HEADER}\\n" +\n  "«${KEY}»\\n" +\n  "«Ab9=»\\n" +\n  "${FOOTER}";`],
  ["a.sh", `X="${HEADER} «${KEY} ${KEY} Ab9=» ${FOOTER}"`],
  ["a.md", `${HEADER}\nProc-Type: 4,ENCRYPTED\n\n«${KEY}»\n${FOOTER}`],
  ["output", `-${HEADER}\n-«${KEY}»\n-«Ab9=»\n-${FOOTER}`],
  ["output", `a.txt:7:«${KEY}${KEY.slice(0, 24)}»`],
  ["a.py", `PRIVATE_KEY_HEADER = "${HEADER}"\n\ndef parse(text):\n    return text`],
  ["a.rb", `if pem.start_with?("${HEADER}")\n  parse\nend`],
  ["a.js", `const start = "${HEADER}";\nconst end = "${FOOTER}";\nrun();`],
];

test.each(CASES)("masks exactly the marked secrets in %s: %j", (file, marked) => {
  for (const lineBreak of ["\n", "\r\n"]) {
    const text = marked.replaceAll("\n", lineBreak);
    expect(maskSecrets(plain(text), languageOf(file))).toBe(text.replace(/«.*?»/g, MASK));
  }
});

test("a slice is masked as it is in the whole text, and the cursor is in a secret only after a masked character", () => {
  const filler = fc.nat(2500).map((length) => "# a comment\n".repeat(length / 12));
  const part = fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...CASES.map(([, it]) => plain(it))) }, filler);
  const texts = fc
    .array(fc.tuple(part, fc.constantFrom("\n", "\n", " ", "\n  ")), { minLength: 1, maxLength: 12 })
    .map((parts) => parts.flat().join(""));
  const hide = (secret: string) => "█".repeat(secret.length);
  const files = fc.constantFrom("a.py", "a.yaml", "a.md", "output");
  const property = fc.property(texts, files, fc.nat(), fc.nat(200), (text, file, offset, length) => {
    const language = languageOf(file);
    const whole = maskSecrets(text, language, 0, text.length, hide);
    expect(whole.split("\n").length).toBe(text.split("\n").length);
    // Slices that start inside each secret are the ones that lack its name.
    for (const from of [offset % text.length, ...[...whole.matchAll(/█+/g)].map((it) => it.index + 1)]) {
      const to = Math.min(text.length, from + length);
      expect(maskSecrets(text, language, from, to, hide)).toBe(whole.slice(from, to));
      expect(endsInSecret(text, language, from)).toBe(whole[from - 1] === "█");
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

describe("through the server", () => {
  const { secrets, harmless } = JSON.parse(read("secrets.json"));

  test("no secret of the cases reaches the model, and each harmless text reaches it unchanged", async () => {
    const { editor, model } = await start();
    for (const [i, { file, text, kind }] of [...secrets, ...harmless].entries()) {
      const buffer = editor.open(`${i}/${file}`, `${text.replace("§", VALUES[kind])}\n█`);
      await buffer.asked();
      buffer.close();
      expect(model.calls.at(-1)?.prompt).toContain(text.replace("§", MASK));
    }
    for (const value of Object.values(VALUES)) expect(model.traffic.join()).not.toContain(value);
  });

  test("completion goes on below a string that holds only a private key's header", async () => {
    const { editor, model } = await start({ reply: "text" });
    const file = editor.open("pem.py", `HEADER = "${HEADER}"\n\ndef parse(text):\n    return █`);
    expect(await file.asked()).toBe("text");
    expect(model.calls[0]?.prompt).toContain("def parse(text):");
  });
});
