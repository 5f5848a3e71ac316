import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LinePredictor } from "../../../src/completion/builtin/predictor.ts";

function predicted(marked, { files = {}, asked = false, allows = () => true, predictor = new LinePredictor() } = {}) {
  for (const [path, text] of Object.entries(files)) predictor.learn(path, text);
  return predictor.predict({ path: "open", text: marked.replace("█", ""), offset: marked.indexOf("█"), asked, allows });
}

const TOTAL = "const total = computeTotal(items, taxRate);\n";
const SIZES = "this.width = options.width;\nthis.height = options.height;\n";
const filler = (lines, tag = "") => Array.from({ length: lines }, (_, n) => `step${tag}${n}(${n});\n`).join("");

describe("parallel lines", () => {
  it.each([
    [`${SIZES}this.depth█`, " = options.depth;"],
    [`${SIZES}this.depth = █`, "options.depth;"],
    [`${SIZES}this.depth = options.d█`, "epth;"],
    [
      "const minWidth = getWidth(MAX_WIDTH);\nconst minHeight = getHeight(MAX_HEIGHT);\nconst minDepth█",
      " = getDepth(MAX_DEPTH);",
    ],
    ["  self.name = read_name(row)\n  self.age = read_age(row)\n  self.zip_code █", "= read_zip_code(row)"],
    ["größe = daten.größe\nhöhe = daten.höhe\nlänge =█", " daten.länge"],
  ])("%#: continues the pattern", (marked, rest) => {
    expect(predicted(marked)).toEqual([rest]);
  });

  it("continues it in a new file of a large project, and in a long file when asked", () => {
    expect(predicted(`${SIZES}this.depth█`, { files: { a: filler(3000) } })).toEqual([" = options.depth;"]);
    expect(predicted(`${filler(3000)}${SIZES}this.depth█`, { asked: true })[0]).toBe(" = options.depth;");
  });

  it("does not take the start of a known name for a new one", () => {
    expect(predicted(`let depth;\n${SIZES}this.dep█`)).not.toContain(" = options.dep;");
  });
});

describe("repeated lines", () => {
  it("come from another file, whatever its indent", () => {
    expect(predicted("const total = comp█", { files: { a: `\t\t${TOTAL}` } })).toEqual(["uteTotal(items, taxRate);"]);
  });

  it("ignore what stands to the right of the cursor", () => {
    expect(predicted("const total = computeTotal(█)", { files: { a: TOTAL } })).toEqual(["items, taxRate);"]);
  });

  it("keep text that is not ASCII whole", () => {
    expect(predicted('puts "完了 🎉 █', { files: { a: 'puts "完了 🎉 お疲れさま 🍵"' } })).toEqual(['お疲れさま 🍵"']);
  });

  it.each([
    ["above", `${TOTAL}${filler(50_000)}const total = comp█`],
    ["below", `const total = comp█\n${filler(50_000)}${TOTAL}`],
  ])("are found far %s in a huge buffer", (_, marked) => {
    expect(predicted(marked, { asked: true })[0]).toBe("uteTotal(items, taxRate);");
  });

  it("are offered in a large project once they are a habit", () => {
    const files = Object.fromEntries([..."abcdef"].map((name) => [name, filler(400, name) + TOTAL + filler(9, name)]));
    expect(predicted("const total = comp█", { files })).toEqual(["uteTotal(items, taxRate);"]);
  });
});

describe("confidence", () => {
  const files = { a: "logger.info(started);\n", b: "logger.info(stopped, code);\n" };

  it.each(["█", `${SIZES}█`, `${SIZES}const zebra = █`, `${SIZES}// a thought never had bef█`, "logger.info(█"])(
    "means silence: %j",
    (marked) => expect(predicted(marked, { files })).toEqual([]),
  );

  it("gives alternatives when asked", () => {
    const guesses = predicted("logger.info(█", { files, asked: true });
    expect(guesses).toEqual(expect.arrayContaining(["started);", "stopped, code);"]));
  });
});

describe("what may be offered", () => {
  it.each([false, true])("is never the learned copy of the open file (asked: %s)", (asked) => {
    expect(predicted("const total = comp█", { files: { open: TOTAL }, asked })).toEqual([]);
  });

  it.each([false, true])("is never from a file that is not allowed (asked: %s)", (asked) => {
    const files = Object.fromEntries([..."abcdefgh"].map((name) => [name, TOTAL]));
    expect(predicted("const total = comp█", { files, asked, allows: () => false })).toEqual([]);
  });

  it("is never an adapted name from a file that is not allowed", () => {
    const files = { a: "width = read(config, SECRET_WIDTH_LIMIT)" };
    const guesses = (allows) =>
      predicted("load(config)\ndepth = read(config, █", { files, asked: true, allows }).join();
    expect(guesses(() => true)).toContain("SECRET_DEPTH_LIMIT");
    expect(guesses(() => false)).not.toContain("SECRET");
  });

  it("falls back on an allowed file, and asks about no bystander", () => {
    const files = { other: "unrelated()", fine: TOTAL, secret: "const total = compute(hunter2);" };
    const checked = [];
    const allows = (path) => checked.push(path) > 0 && path !== "secret";
    const guesses = predicted("const total = comp█", { files, asked: true, allows });
    expect(guesses[0]).toBe("uteTotal(items, taxRate);");
    expect(guesses.join()).not.toContain("hunter2");
    expect(checked).not.toContain("other");
  });

  it("follows files as they change and go", () => {
    const predictor = new LinePredictor();
    predictor.learn("a", TOTAL);
    expect(predicted("const total = █", { predictor, files: { a: "const total = sum(all);" } })).toEqual(["sum(all);"]);
    predictor.forget("a");
    expect(predicted("const total = █", { predictor, asked: true })).toEqual([]);
  });
});

it("answers any text with distinct, well-formed pieces of one line", () => {
  const piece = fc.constantFrom(
    "a",
    "fooBar",
    "é",
    "😀",
    "😁",
    " ",
    "\t",
    "\u00a0",
    "\n",
    "\n",
    "(",
    ")",
    " = ",
    '"',
    "_",
  );
  const texts = fc.array(piece, { maxLength: 60, size: "max" }).map((pieces) => pieces.join(""));
  const predictor = new LinePredictor();
  let offered = 0;
  const property = fc.property(texts, texts, fc.nat(), fc.boolean(), (file, text, at, asked) => {
    predictor.learn("a", file);
    const offset = at % (text.length + 1);
    const guesses = predictor.predict({ path: "open", text, offset, asked, allows: () => true });
    offered += guesses.length;
    expect(guesses.length).toBeLessThanOrEqual(asked ? 5 : 1);
    expect(new Set(guesses).size).toBe(guesses.length);
    for (const rest of guesses) {
      expect(rest).toMatch(/^[^\n\ufffd]+$/);
      expect((text.slice(0, offset) + rest).isWellFormed()).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
  expect(offered).toBeGreaterThan(0);
});
