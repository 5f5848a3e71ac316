import { expect, it } from "vitest";
import { yamlPathAt } from "../../../src/context/data/key-path.ts";
import { withData } from "./seen.ts";

const SCHEMA = JSON.stringify({
  properties: { name: { type: "string" }, servers: { type: "array", items: { $ref: "#/$defs/server" } } },
  $defs: {
    server: {
      required: ["port"],
      properties: { port: { type: "integer", description: "To listen on." } },
      allOf: [{ $ref: "#/$defs/server" }, { properties: { level: { oneOf: [{ const: "low" }, { const: "high" }] } } }],
    },
  },
});
const PIECES = [
  '  "level": {"enum":["low","high"]},',
  '  "port": {"type":"integer","description":"To listen on.","required":true},',
  '  "servers": {"type":"array","items":{"properties":["port","level"]}},',
  '  "name": {"type":"string"},',
];

it.each([
  ["app.json", '{ "$schema": "./my schema.json", "servers": [{ "port": 1, "le█'],
  ["app.json", '{\n  "$schema": "my schema.json#",\n  "servers": [{ "level": █ }]\n}'],
  ["app.yaml", "# yaml-language-server: $schema=./my schema.json\nservers:\n  - port: 1\n    le█"],
  ["sub/app.yml", "$schema: '../my schema.json'\nservers:\n- port: 1\n- level: █"],
  ["app.json", '{ "$schema": "node_modules/tool/schema.yaml", "servers": [{ "le█" }] }'],
])("describes the properties at the cursor first: %s %j", async (name, marked) => {
  const p = withData({ "my schema.json": SCHEMA, "node_modules/tool/schema.yaml": SCHEMA, ".gitignore": "node_*" });
  expect(await p.seen(name, marked)).toEqual(PIECES);
});

it.each(["https://example.com/s.json", "//host/s.json", "../outside.json", "hidden.json", "broken.yaml", "none.json"])(
  "takes nothing from %s",
  async (reference) => {
    const p = withData({
      ...{ "../outside.json": SCHEMA, "hidden.json": SCHEMA, "https:/example.com/s.json": SCHEMA },
      ...{ "broken.yaml": "a: [", ".bonkignore": "hidden.json" },
    });
    expect(await p.seen("app.json", `{ "$schema": "${reference}", █ }`)).toEqual([]);
  },
);

it.each([
  ["a: 1\n", [""]],
  ["a:\n  b: 1\n\n  # note: x\n  c", ["a", "c"]],
  ["a:\n  b:\n    c: 1\n  d: ", ["a", "d"]],
  ["a:\n  - ", ["a", 0, ""]],
  ["z:\n- 1\na:\n- b: 1\n- b: 2\n  c:\n    d", ["a", 0, "c", "d"]],
  ['"a b":\n  - c:\n      - d', ["a b", 0, "c", 0, "d"]],
])("finds the cursor's key path in half-typed YAML: %j", (text, path) => {
  expect(yamlPathAt(text, text.length)).toEqual(path);
});
