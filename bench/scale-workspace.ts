// A seeded TypeScript monorepo of any size: files of about 5 KB that import their neighbours, with skewed names.
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { CACHE } from "./corpus.ts";

const FILES_IN_FOLDER = 12;
const FOLDERS_IN_PACKAGE = 20;

const NOUNS = `account order invoice user session payment cart product price tax report message channel token job queue
  worker route request policy role member team project task comment label review build release region cluster node
  volume snapshot metric alert rule event stream batch record schema column filter query cursor page theme widget
  layout address carrier parcel stock supplier coupon refund ledger contract device sensor ticket survey`.split(/\s+/);
const VERBS = "load save find build parse check merge apply resolve update collect render send sync".split(" ");
const ROLES = "Service Store Client Planner Mapper Cache Handler Registry Policy Builder Reader Tracker".split(" ");

type Random = () => number;

function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x6d2b79f5;
    return (state >>> 0) / 2 ** 32;
  };
}

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
/** Early items are far likelier than late ones, as with words. */
const pick = <T>(items: T[], random: Random): T => items[Math.floor(random() ** 2 * items.length)] as T;
const noun = (random: Random): string => pick(NOUNS, random) + capital(pick(NOUNS, random));

/** What other files need to know of file `n`. */
function outlineOf(n: number): { path: string; type: string; owner: string; methods: string[] } {
  const random = seeded(n);
  const folder = Math.floor(n / FILES_IN_FOLDER);
  const pack = Math.floor(folder / FOLDERS_IN_PACKAGE);
  const type = capital(noun(random)) + capital(pick(NOUNS, random));
  const owner = type + ROLES[n % FILES_IN_FOLDER];
  const name = owner.replace(/\B[A-Z]/g, "-$&").toLowerCase();
  const methods = Array.from({ length: 2 + random() ** 2 * 24 }, () => pick(VERBS, random) + capital(noun(random)));
  const path = `packages/${NOUNS[pack % NOUNS.length]}-${pack}/src/${NOUNS[folder % NOUNS.length]}/${name}.ts`;
  return { path, type, owner, methods: [...new Set(methods)] };
}

/** File `n`'s path from the root, and its text. It is the same in a workspace of any size. */
export function generatedFile(n: number): { path: string; text: string } {
  const { path, type, owner, methods } = outlineOf(n);
  const random = seeded(-n - 2);
  const earlier = Array.from({ length: 4 }, () => Math.max(0, n - 1 - Math.floor(random() ** 3 * 400)));
  const used = [...new Set(earlier)].filter((it) => it !== n).map(outlineOf);
  const fields = Array.from({ length: 5 }, () => noun(random));
  const statement = (): string => {
    const [local, field, other] = [noun(random), pick(fields, random), pick(used, random)];
    const call = other ? `this.the${other.owner}.${pick(other.methods, random)}` : "structuredClone";
    const shapes = [
      `const ${local} = await ${call}(input.${field}, options);`,
      `if (!input.${field}) {\n      throw new Error("The ${pick(NOUNS, random)} has no ${field}");\n    }`,
      `for (const ${local} of input.${field}) {\n      results.push(await ${call}(${local}));\n    }`,
      `options.${local} ??= input.${field}.length * ${Math.ceil(random() * 100)};`,
    ];
    return `    ${pick(shapes, random)}`;
  };
  const lines = [
    ...used.map((it) => `import { ${it.owner} } from "./${posix.relative(posix.dirname(path), it.path)}";`),
    `\nexport interface ${type} {\n${fields.map((it) => `  ${it}: string[];\n`).join("")}}\n`,
    `export class ${owner} {`,
    ...used.map((it) => `  private readonly the${it.owner} = new ${it.owner}();`),
    ...methods.flatMap((method) => [
      `\n  /** Keeps each ${pick(NOUNS, random)} in step with its ${pick(NOUNS, random)}. */`,
      `  async ${method}(input: ${type}, options: Record<string, number> = {}) {\n    const results = [];`,
      ...Array.from({ length: 1 + random() * 5 }, statement),
      "    return results;\n  }",
    ]),
    "}\n",
  ];
  return { path, text: lines.join("\n") };
}

/** Written on first use, and kept. */
export function generatedWorkspace(files: number): string {
  const root = join(CACHE, "scale", String(files));
  if (existsSync(root)) return root;
  const partial = `${root}.partial`;
  mkdirSync(join(partial, ".git"), { recursive: true });
  writeFileSync(join(partial, ".gitignore"), "node_modules/\ndist/\ncoverage/\n*.log\n");
  for (let n = 0; n < files; n++) {
    const { path, text } = generatedFile(n);
    if (n % FILES_IN_FOLDER === 0) mkdirSync(dirname(join(partial, path)), { recursive: true });
    writeFileSync(join(partial, path), text);
  }
  renameSync(partial, root);
  return root;
}
