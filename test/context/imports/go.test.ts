import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { cases } from "./languages/cases.ts";
import { project, shown } from "./project.ts";

const calc = "package calc\n\n// Add sums two numbers.\nfunc Add(a, b int) int { return a + b }\n\nfunc secret() {}\n";
const ADD = "// Add sums two numbers.\nfunc Add(a, b int) int\n";
const using = (module) => `package main\n\nimport "${module}"\n\nfunc main() {\n\tcalc.█\n}\n`;

cases({
  "a package of the module": {
    files: {
      "go.mod": "module example.com/shop // ours\n",
      "main.go": using("example.com/shop/calc"),
      "calc/add.go": calc,
    },
    has: ADD,
    lacks: ["secret", "a + b"],
  },
  "the same package, but not its tests or another package": {
    files: {
      "more.go": "package calc\n\nfunc more() {\n\t█\n}",
      "add.go": calc,
      "add_test.go": "package calc\nfunc TestAdd() {}",
      "gen.go": "package main\nfunc generate() {}",
    },
    has: [ADD, "func secret()"],
    lacks: ["TestAdd", "generate"],
  },
  "a replaced module": {
    files: {
      "app/go.mod": "module shop\nrequire example.com/calc v1.0.0\nreplace (\n\texample.com/calc => ../fork\n)\n",
      "app/main.go": using("example.com/calc"),
      "fork/add.go": calc,
    },
    has: ADD,
  },
  "go.work": {
    files: {
      "go.work": "go 1.22\nuse (\n\t./app\n\t./lib\n)\n",
      "app/go.mod": "module shop\n",
      "app/main.go": using("example.com/calc/v2"),
      "lib/go.mod": "module example.com/calc/v2\n",
      "lib/add.go": calc,
    },
    has: ADD,
  },
  vendor: {
    files: { "go.mod": "module shop\n", "main.go": using("example.com/calc"), "vendor/example.com/calc/add.go": calc },
    has: ADD,
  },
  "a package that only a neighbour imports so far": {
    files: {
      "go.mod": "module shop\n",
      "main.go": "package main\n\nfunc main() {\n\tcalc.█\n}\n",
      "other.go": 'package main\n\nimport "shop/calc"\n',
      "calc/add.go": calc,
    },
    has: ADD,
  },
  "fields, constants and methods from several files": {
    files: {
      "use.go": "package shop\n\nfunc use(c *Cart) {\n\tc.█\n}",
      "cart.go":
        'package shop\ntype Cart struct {\n\tSize Size `json:"size"`\n}\nconst (\n\tSmall Size = iota\n\tLarge\n)',
      "total.go": "package shop\nfunc (c *Cart) Total() int { return 0 }",
    },
    has: ["type Cart struct {\n  Size Size\n}", "func (c *Cart) Total() int", "const Large Size"],
  },
});

test("the module cache", async () => {
  const it = project({
    "go.mod": "module shop\nrequire (\n\texample.com/Calc v1.2.0 // indirect\n)\n",
    "main.go": using("example.com/Calc/calc"),
    "../cache/example.com/!calc@v1.2.0/calc/add.go": calc,
  });
  vi.stubEnv("GOMODCACHE", join(it.root, "../cache"));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await it.shown()).toContain(ADD);
});

test("a half-typed name in a package of 200 files", async () => {
  const files = Array.from({ length: 200 }, (_, i) => [`f${i}.go`, `package big\nfunc step${i}Of(n int) {}`]);
  const text = await shown({ ...Object.fromEntries(files), "a.go": "package big\nfunc a() {\n\tstep99█\n}" }, 40);
  expect(text).toBe("f99.go\nfunc step99Of(n int)\n");
});
