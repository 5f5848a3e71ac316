// Gets a fresh clone ready: dependencies if they are missing, and a build of the source as it is now.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// `npm ci` builds too.
if (existsSync("node_modules/.bin/esbuild")) await import("./build.js");
else execSync("npm ci --include=dev", { stdio: "inherit" });
