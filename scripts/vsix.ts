// Builds bonk.vsix: the extension, with the server inside it, and its settings made from the server's schema.
import { execSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type * as z from "zod";
import { jsonSchema } from "../src/config/json-schema.ts";
import { licencesOf } from "./licences.js";

type Schema = z.core.JSONSchema.BaseSchema;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const STAGE = ".cache/vsix";
const json = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const [manifest, { version, description, license }] = [json("editors/vscode/manifest.json"), json("package.json")];
const { $schema: _, ...sections } = jsonSchema().properties as Record<string, Schema>;

// "machine" keeps a stranger's .vscode/settings.json from choosing a provider. A project has .bonk/config.json for that.
const settings = Object.entries(sections).flatMap(([name, section]) => {
  const keys = section.properties
    ? Object.entries(section.properties).map(([key, it]) => [`${name}.${key}`, it])
    : [[name, section]];
  return (keys as [string, Schema][]).map(([key, it]) => [
    `bonk.${key}`,
    { ...it, markdownDescription: it.description, scope: "machine" },
  ]);
});
manifest.contributes.configuration = { title: "bonk", properties: Object.fromEntries(settings) };
manifest.contributes.jsonValidation = [
  { fileMatch: ["**/.bonk/config.json", "**/bonk/config.json"], url: "./settings.schema.json" },
];
manifest.engines.vscode = json("node_modules/vscode-languageclient/package.json").engines.vscode;

rmSync(STAGE, { recursive: true, force: true });
for (const folder of ["dist", "commands"]) cpSync(folder, `${STAGE}/server/${folder}`, { recursive: true });
for (const file of ["LICENSE", "settings.schema.json"]) cpSync(file, `${STAGE}/${file}`);
writeFileSync(`${STAGE}/server/package.json`, JSON.stringify({ type: "module" }));
writeFileSync(`${STAGE}/package.json`, JSON.stringify({ ...manifest, version, description, license }));
writeFileSync(`${STAGE}/.vscodeignore`, "");
const { metafile } = await build({
  metafile: true,
  entryPoints: ["editors/vscode/extension.ts"],
  outdir: STAGE,
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});
writeFileSync(`${STAGE}/THIRD-PARTY-LICENSES.txt`, licencesOf(Object.keys(metafile.inputs)));
execSync("npx --yes @vscode/vsce@3 package --no-dependencies --allow-missing-repository --out ../../bonk.vsix", {
  cwd: STAGE,
  stdio: "inherit",
});
