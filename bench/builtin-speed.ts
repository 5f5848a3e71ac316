// The builtin predictor's time and memory at its worst: a full index, and a 20,000-line buffer.
// npx tsx --expose-gc bench/builtin-speed.ts
import { LinePredictor } from "../src/completion/builtin/predictor.ts";
import { readProject } from "./builtin-lines.ts";
import { projects, sample } from "./corpus.ts";

const BUFFER_LINES = 20_000;
const TYPED_LINES = 120;
const COPIES = 3;

const files = projects("report").flatMap((project) =>
  [...readProject(project)].map(([path, text]) => ({ path: `${project.name}/${path}`, text })),
);

function megabytes(): number {
  if (!globalThis.gc) throw new Error("Run with --expose-gc, so that garbage is not counted.");
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

const times = new Map<string, number[]>();
function time(name: string, work: () => void): void {
  const [start, used] = [performance.now(), process.cpuUsage()];
  work();
  const { user, system } = process.cpuUsage(used);
  // The clock counts time given to other programs, and CPU time counts helper threads: each is an upper bound.
  const elapsed = Math.min(performance.now() - start, (user + system) / 1000);
  if (!times.has(name)) times.set(name, []);
  times.get(name)?.push(elapsed);
}

const empty = megabytes();
const predictor = new LinePredictor();
for (const round of ["learn", "learn again"]) {
  for (let copy = 0; copy < COPIES; copy++) {
    for (const { path, text } of files) time(round, () => predictor.learn(`${copy}/${path}`, text));
  }
  console.log(`${round}, ${COPIES * files.length} files: ${(megabytes() - empty).toFixed(1)} MB`);
}

const lines = files.flatMap(({ text }) => text.split("\n")).slice(0, BUFFER_LINES);
for (const number of sample([...lines.keys()], TYPED_LINES)) {
  const above = `${lines.slice(0, number).join("\n")}\n`;
  const below = `\n${lines.slice(number + 1).join("\n")}`;
  const line = lines[number];
  for (let column = line.search(/\S|$/); column < line.length; column++) {
    const text = [above, line.slice(0, column), below].join("");
    const query = { path: "open", text, offset: above.length + column, allows: () => true };
    time("predict", () => predictor.predict({ ...query, asked: false }));
    if (column % 4 === 0) time("predict, asked", () => predictor.predict({ ...query, asked: true }));
  }
}

const rows = [...times].map(([name, all]) => {
  const at = (share: number) => Number(all.toSorted((a, b) => a - b)[Math.floor(share * all.length)].toFixed(2));
  return [name, { calls: all.length, "p50 ms": at(0.5), "p95 ms": at(0.95), "p99 ms": at(0.99) }];
});
console.table(Object.fromEntries(rows));
