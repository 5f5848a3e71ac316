import fc from "fast-check";
import { expect, it } from "vitest";
import { startPrefix } from "../../../src/completion/builtin/line-prefix.ts";
import { BOUNDARY } from "../../../src/completion/builtin/tokens.ts";
import { WorkspaceIndex } from "../../../src/completion/builtin/workspace-index.ts";

const file = (name, value, lines) => `${"a(b, c, d, e);\n".repeat(lines)}${name} = value${value}\n`;

/** Each place that goes on from `name = v`, as "path:token". */
function found(index, name) {
  const hits = [];
  const prefix = startPrefix({ ids: [BOUNDARY], texts: [""] }, `${name} = v`);
  index.find(prefix, new Set(), (tokens, at, path) => {
    if (tokens.text(at - 2) === name) hits.push(`${path}:${tokens.text(at)}`);
  });
  return hits;
}

it("holds the last text of each file, through any learning and forgetting", () => {
  const names = ["one", "two", "three", "four"];
  const change = fc.tuple(fc.constantFrom(...names), fc.option(fc.nat(1500), { freq: 4 }));
  const property = fc.property(fc.array(change, { minLength: 20, maxLength: 40 }), (changes) => {
    const index = new WorkspaceIndex();
    const expected = {};
    for (const [n, [name, lines]] of changes.entries()) {
      if (lines === null) index.forget(name);
      else index.learn(name, file(name, n, lines));
      expected[name] = lines === null ? [] : [`${name}:value${n}`];
    }
    for (const name of names) expect(found(index, name)).toEqual(expected[name] ?? []);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

it("keeps the first files once it is full, lets them change, and reuses forgotten room", () => {
  const index = new WorkspaceIndex();
  for (let n = 0; n < 80; n++) index.learn(`f${n}`, file(`f${n}`, 1, 1600));
  expect(found(index, "f0")).toEqual(["f0:value1"]);
  expect(found(index, "f79")).toEqual([]);

  index.learn("f0", `f0 = value2\n${file("end", 1, 3000)}`);
  expect(found(index, "f0")).toEqual(["f0:value2"]);

  index.forget("f3");
  index.learn("f79", file("f79", 1, 1600));
  expect(found(index, "f79")).toEqual(["f79:value1"]);
  expect(found(index, "f2")).toEqual(["f2:value1"]);
}, 30_000);
