import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY } from "./support/sandbox.ts";

const LAYERS = [
  ["cli", "lsp"],
  ["app.ts"],
  ["completion", "assist"],
  ["context", "providers", "usage"],
  ["workspace"],
  ["config"],
  ["util"],
];
const SOURCE = join(REPOSITORY, "src");

const imports = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) =>
    [
      ...readFileSync(join(SOURCE, file), "utf8").matchAll(
        /(?:^(?:import|export|\}) (?:.* )?from |^import |import\()"([^"]+)"/gm,
      ),
    ].map(([, name = ""]) => ({
      file: file.replaceAll(sep, "/"),
      target: name.startsWith(".") ? join(dirname(file), name).replaceAll(sep, "/") : `package:${name}`,
    })),
  );
const layerOf = (path: string) => LAYERS.findIndex((folders) => folders.includes(path.split("/")[0] ?? ""));
const importersOf = (target: RegExp) => [
  ...new Set(imports.filter((it) => target.test(it.target)).map((it) => it.file)),
];

test("imports point down the layers", () => {
  expect(imports.filter((it) => layerOf(it.file) < 0)).toEqual([]);
  expect(imports.filter((it) => layerOf(it.target) >= 0 && layerOf(it.target) < layerOf(it.file))).toEqual([]);
  expect(importersOf(/^workspace\//).length).toBeGreaterThan(20);
});

test("no file imports itself through others, even for a type", () => {
  const cycles: string[] = [];
  const finished = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) return void cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    if (finished.has(file)) return;
    for (const { target } of imports.filter((it) => it.file === file)) visit(target, [...path, file]);
    finished.add(file);
  };
  for (const { file } of imports) visit(file, []);
  expect(cycles).toEqual([]);
});

test("completion and assist know nothing of each other", () => {
  expect(importersOf(/^completion\//).filter((it) => it.startsWith("assist/"))).toEqual([]);
  expect(importersOf(/^assist\//).filter((it) => it.startsWith("completion/"))).toEqual([]);
});

test("the server starts, and completes, without loading the assistant", () => {
  const loaded = new Set(["lsp/server.ts", "lsp/session.ts"]);
  for (const file of loaded) {
    const text = readFileSync(join(SOURCE, file), "utf8");
    for (const [, name = ""] of text.matchAll(/^import (?!type )[^;]*?"(\..*\.ts)";/gm))
      loaded.add(join(dirname(file), name).replaceAll(sep, "/"));
  }
  expect([...loaded].filter((it) => it.startsWith("assist/"))).toEqual([]);
  expect(loaded).toContain("completion/prompt/snapshot-cache.ts");
});

test("only lsp/ speaks LSP", () => {
  expect(new Set(importersOf(/^package:vscode-languageserver(?:\/|$)/).map(dirname))).toEqual(new Set(["lsp"]));
});

test("only providers/ reaches the network", () => {
  expect(
    new Set(
      importersOf(/^package:(?:node:https?|@anthropic-ai|https?-proxy-agent)|^providers\/(?:http\.ts|protocols\/)/).map(
        (file) => file.split("/")[0],
      ),
    ),
  ).toEqual(new Set(["providers"]));
});
