import { cases } from "./languages/cases.ts";

const add = "export function add(a: number, b: number): number { return a + b; }";
const ADD = "function add(a: number, b: number): number";
const importing = (module) => `import { add } from "${module}";\n█`;
const json = JSON.stringify;
const paths = json({ compilerOptions: { paths: { "@/*": ["./src/*"] } } }, null, 2);
const aliased = { "app.ts": importing("@/math"), "src/math.ts": add };
const linked = { "apps/web/main.ts": importing("@shop/math"), "libs/calc/src/index.ts": add };

cases({
  "a named import, with no body and none of its neighbours": {
    files: { "app.ts": importing("./math"), "math.ts": `${add}\nexport function unrelated() {}` },
    has: ADD,
    lacks: ["a + b", "unrelated"],
  },
  "an alias": { files: { "app.ts": 'import { add as plus } from "./math";\n█', "math.ts": add }, has: ADD },
  "a default export": {
    files: { "app.ts": 'import sum from "./math";\n█', "math.ts": add.replace("export", "export default") },
    has: ADD,
  },
  "a nameless default export": {
    files: { "app.ts": 'import sum from "./math";\n█', "math.ts": "export default (a: number): string => String(a);" },
    has: "(a: number): string",
  },
  "a default that is passed on": {
    files: {
      "app.ts": 'import sum from "./lib";\n█',
      "lib.ts": 'export { add as default } from "./math";\nexport const other = 1;',
      "math.ts": add,
    },
    has: ADD,
    lacks: "other",
  },
  "a namespace import": {
    files: { "app.ts": 'import * as math from "./math";\nmath.█', "math.ts": `${add}\nfunction secret() {}` },
    has: ADD,
    lacks: "secret",
  },
  "an import that is being written": {
    files: { "app.ts": 'import { █ } from "./math";', "math.ts": add },
    has: ADD,
  },
  ".js for .ts": { files: { "app.ts": importing("./math.js"), "math.ts": add, "math.js": "" }, has: ADD },
  ".mjs for .mts": { files: { "app.ts": importing("./math.mjs"), "math.mts": add }, has: ADD },
  "a component": {
    files: {
      "app.tsx": 'import { Badge } from "./badge";\nconst a = <Badge █',
      "badge.tsx": "type Props = { count: number };\nexport const Badge = ({ count }: Props) => <b>{count}</b>;",
    },
    has: ["const Badge = ({ count }: Props) => …", "count: number"],
    lacks: "<b>",
  },
  "an index file that re-exports": {
    files: {
      "app.ts": importing("./lib"),
      "lib/index.ts": 'export * from "./other";\nexport * from "./named";',
      "lib/other.ts": "export const other = 1;",
      "lib/named.ts": 'export { sum as add } from "./local";',
      "lib/local.ts": 'import { add } from "./math";\nexport { add as sum };',
      "lib/math.ts": add,
    },
    has: `lib/math.ts\n${ADD}`,
    lacks: "other",
  },
  "re-exports in a circle": {
    files: {
      "app.ts": importing("./a"),
      "a.ts": 'export * from "./b";\nexport * from "./c";',
      "b.ts": 'export * from "./a";',
      "c.ts": add,
    },
    has: ADD,
  },
  "require and module.exports": {
    files: {
      "app.js": 'const { add, half } = require("./math");\n█',
      "math.js": "function add(a, b) { return a + b; }\nmodule.exports = { add, half: (n) => n / 2 };",
    },
    has: ["function add(a, b)", "half: (n) => …"],
  },
  "a required class": {
    files: {
      "app.js": 'const Cart = require("./cart");\nconst cart = new Cart();\ncart.█',
      "cart.js":
        "class Cart {\n  constructor() { this.items = []; }\n  total() { return 0; }\n}\nmodule.exports = Cart;",
    },
    has: ["class Cart {", "this.items = []", "total()"],
  },
  "exports.name": {
    files: { "app.cjs": 'const math = require("./math");\nmath.█', "math.js": "exports.add = function (a, b) {};" },
    has: "exports.add = function (a, b)",
  },
  "tsconfig paths": { files: { ...aliased, "tsconfig.json": `// a comment\n${paths}` }, has: ADD },
  "jsconfig baseUrl": {
    files: {
      "app.js": importing("math"),
      "src/math.ts": add,
      "jsconfig.json": json({ compilerOptions: { baseUrl: "src" } }),
    },
    has: ADD,
  },
  "paths are relative to the tsconfig that is extended": {
    files: {
      ...aliased,
      "tsconfig.json": json({ extends: ["./config/base"] }),
      "config/base.json": json({ extends: "../tsconfig.json", compilerOptions: { paths: { "@/*": ["../src/*"] } } }),
    },
    has: ADD,
  },
  "a referenced tsconfig": {
    files: {
      ...aliased,
      "tsconfig.json": json({ references: [{ path: "./tsconfig.app.json" }] }),
      "tsconfig.app.json": paths,
    },
    has: ADD,
  },
  "a tsconfig in UTF-16 with a BOM and CRLF": {
    files: { ...aliased, "tsconfig.json": Buffer.from(`\uFEFF${paths.replaceAll("\n", "\r\n")}`, "utf16le") },
    has: ADD,
  },
  "a tsconfig of nonsense": {
    files: {
      "app.ts": `import "x";import y from "y";${importing("./math")}`,
      "math.ts": add,
      "tsconfig.json": '{"extends": 3, "compilerOptions": {"paths": {"*": 7',
    },
    has: ADD,
  },
  "a package's own imports": {
    files: {
      "app.ts": importing("#lib/math"),
      "src/math.ts": add,
      "package.json": json({ imports: { "#lib/*": "./src/*.js" } }),
    },
    has: ADD,
  },
  "an npm workspace that is not built": {
    files: {
      ...linked,
      "package.json": json({ workspaces: ["libs/*"] }),
      "libs/calc/package.json": json({ name: "@shop/math", main: "dist/index.js" }),
    },
    has: ADD,
  },
  "a pnpm workspace": {
    files: {
      ...linked,
      "pnpm-workspace.yaml": "packages:\n  - 'libs/*'\n",
      "libs/calc/package.json": json({ name: "@shop/math" }),
    },
    has: ADD,
  },
  "a dependency's types, though git ignores them": {
    files: {
      ".gitignore": "node_modules\n",
      "app.ts": importing("math"),
      "node_modules/math/package.json": json({ main: "index.js", types: "lib/all.d.ts" }),
      "node_modules/math/index.js": "exports.add = () => 0;",
      "node_modules/math/lib/all.d.ts": `export declare ${ADD};`,
    },
    has: ADD,
  },
  "a dependency's exports": {
    files: {
      "app.ts": importing("@shop/math/int"),
      "node_modules/@shop/math/package.json": json({ exports: { "./*": { import: { types: "./t/*.d.mts" } } } }),
      "node_modules/@shop/math/t/int.d.mts": `declare ${ADD};\nexport { add };`,
    },
    has: ADD,
  },
  "@types, and a namespace that is the module": {
    files: {
      "app.ts": importing("math"),
      "node_modules/math/index.js": "exports.add = () => 0;",
      "node_modules/@types/math/index.d.ts": `declare namespace math {\n  ${ADD};\n}\nexport = math;`,
    },
    has: ADD,
  },
  "Node's own modules": {
    files: {
      "app.ts": 'import { join } from "node:path";\n█',
      "node_modules/@types/node/path.d.ts":
        'declare module "path" {\n  export function join(...parts: string[]): string;\n}\ndeclare module "node:path" {\n  export * from "path";\n}',
    },
    has: "function join(...parts: string[]): string",
  },
  "a class, its comments and the types that it mentions": {
    files: {
      "app.ts": 'import { Cart } from "./cart";\n█',
      "cart.ts": `import type { Item } from "./item";
/** Things to buy. More words. */
export class Cart {
  private key = 1;
  constructor(readonly owner: string) {}
  /**
   * Puts one in.
   * @param item what to add
   */
  add(
    item: Item, // not null
  ): void { this.key++; }
}`,
      "item.ts": "export interface Item {\n  price: number;\n}",
    },
    has: [
      "// Things to buy.\nclass Cart {",
      "  // Puts one in.\n  add(item: Item): void\n}",
      "readonly owner",
      "price: number",
    ],
    lacks: ["key", "More words", "@param"],
  },
  "enums and unions": {
    files: {
      "app.ts": 'import { Size, type Event } from "./kinds";\n█',
      "kinds.ts":
        "export enum Size {\n  Small,\n  Large = 2,\n}\nexport type Event =\n  | { sold: number }\n  | { lost: string };",
    },
    has: ["Small", "Large = 2", "sold: number", "lost: string"],
  },
});
