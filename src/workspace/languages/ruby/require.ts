import { posix } from "node:path";
import { ALL, type Import } from "../modules.ts";

const REQUIRE = /^(require_relative|require_dependency|require|load)\b(.*)/s;
const OWN_FOLDER = /__dir__|File\.dirname\(__FILE__\)/;
const APPLICATION_ROOT = /Rails\.root/;

/** The import that a call of `require`, `autoload` or the like makes. */
export function importOf(call: string): Import[] {
  const [, name, file] = /^autoload[ (]*:(\w+), *["']([^"'#]+)["']/.exec(call) ?? [];
  if (file) return [{ module: file, name, local: name, exported: true }];
  const [, verb, argument = ""] = REQUIRE.exec(call) ?? [];
  const module = verb && pathIn(argument.slice(0, 500), verb === "require_relative");
  return module ? [{ module, name: ALL, exported: true }] : [];
}

/**
 * The path that an expression builds from its strings, with `File.expand_path`, `File.join`, `+` or interpolation.
 * It starts with a dot if it is relative to the file.
 */
function pathIn(expression: string, isRelative: boolean): string | undefined {
  const strings = [...expression.matchAll(/["']([^"']*)["']/g)].map(([, text = ""]) => text);
  const path = strings.join("/").replace(/^#\{(?:__dir__|File\.dirname\(__FILE__\)|Rails\.root)\}/, "");
  if (!path || path.includes("#")) return undefined;
  if (isRelative || OWN_FOLDER.test(expression)) return `./${path}`;
  // `File.expand_path("../a", __FILE__)` treats the file as a folder.
  if (expression.includes("__FILE__")) return `./${posix.join("file", path)}`;
  return APPLICATION_ROOT.test(expression) || /^[ (]*["']/.test(expression) ? path : undefined;
}
