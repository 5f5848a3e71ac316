// Whether post-processing leaves a correct reply whole. It cuts holes in real files, and has a mock model reply with
// exactly the missing text, then with the following text echoed after it. docs/postprocessing.md has the method.
// Usage: tsx bench/postprocess.ts [--holes PER_LANGUAGE] [--seed N] [--mode fim|chat]
//   [--server BONK_LSP_JS] [--failures] FOLDER...
import { parseArgs } from "node:util";
import { cleanUp } from "../test/support/cleanup.ts";
import { holesIn, type Verdict } from "./postprocess/holes.ts";
import { filesByLanguage } from "./postprocess/projects.ts";
import { startTrials, type Verdicts } from "./postprocess/through-server.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    holes: { type: "string", default: "300" },
    seed: { type: "string", default: "1" },
    mode: { type: "string", default: "fim" },
    server: { type: "string" },
    failures: { type: "boolean" },
  },
});
if (positionals.length === 0) throw new Error("Give the folders of one or more projects.");

const isRight = (verdict: Verdict): boolean => verdict !== "nothing" && verdict !== "damaged";
const tryHole = await startTrials(values.mode, values.server);
const results: (Verdicts & { id: string; kind: string })[] = [];
for (const [id, files] of filesByLanguage(positionals)) {
  for (const hole of holesIn(files, Number(values.holes), Number(values.seed))) {
    const verdicts = await tryHole(hole, id);
    results.push({ ...verdicts, id, kind: hole.kind });
    if (!values.failures || Object.values(verdicts).every(isRight)) continue;
    const around = `${hole.before.slice(-60)}█${hole.after.slice(0, 60)}`;
    console.error(hole.name, verdicts, JSON.stringify({ around, missing: hole.missing }));
  }
}
await cleanUp();

/** For both kinds of reply, the share of `rows` whose verdict counts. */
function shares(rows: Verdicts[], counts: (verdict: Verdict) => boolean) {
  const share = (reply: keyof Verdicts): string =>
    `${((100 * rows.filter((it) => counts(it[reply])).length) / rows.length).toFixed(2)}%`;
  return { holes: rows.length, exact: share("exact"), echoing: share("echoing") };
}

for (const key of ["id", "kind"] as const) {
  const groups = [...new Set(results.map((it) => it[key]))];
  const rowOf = (group: string) => results.filter((it) => it[key] === group);
  console.table(Object.fromEntries(groups.map((group) => [group, shares(rowOf(group), isRight)])));
}
const verdicts: Verdict[] = ["restored", "start", "sentence", "nothing", "damaged"];
console.table({
  ...Object.fromEntries(verdicts.map((verdict) => [verdict, shares(results, (it) => it === verdict)])),
  right: shares(results, isRight),
});
