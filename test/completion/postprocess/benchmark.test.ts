import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { type Hole, holesIn, verdictOn } from "../../../bench/postprocess/holes.ts";
import { filesByLanguage } from "../../../bench/postprocess/projects.ts";
import { startTrials } from "../../../bench/postprocess/through-server.ts";

const PROJECT = fileURLToPath(new URL("cases/project", import.meta.url));

test("in a seeded sample of holes in ten languages, no correct reply is damaged or lost", async () => {
  const tryHole = await startTrials("fim");
  const files = filesByLanguage([PROJECT]);
  const holes = [...files].flatMap(([id, sources]) => holesIn(sources, 20, 1).map((hole) => ({ id, hole })));
  expect([files.size, holes.length > 180]).toEqual([10, true]);
  for (const { id, hole } of holes) {
    const verdicts = Object.values(await tryHole(hole, id));
    expect.soft(verdicts.join(), `${hole.before.slice(-40)}⟦${hole.missing}⟧`).not.toMatch(/damaged|nothing/);
  }
});

test.each([
  ["f(a,\n  b);\n", "restored"],
  ["f(a,);\n", "start"],
  ["f(a);\n", "damaged"],
  ["f(a,\n  b));\n", "damaged"],
  ["f(a,\n", "damaged"],
  [null, "nothing"],
])("the benchmark judges %j as %s", (accepted, verdict) => {
  const hole: Hole = { name: "a.js", kind: "brackets", before: "f(", missing: "a,\n  b", after: ");\n", echo: ");" };
  expect(verdictOn(hole, accepted)).toBe(verdict);
});
