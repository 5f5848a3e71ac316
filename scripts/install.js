// Gets a clone ready: dependencies if they are missing, and a build of the source as it is now.
import { execSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// For `npm install --global GIT_URL`, npm runs its install in the temporary clone as a global one too. That leaves
// the dependencies out, and puts a link to the clone where the package is about to be unpacked.
const { _PACOTE_NO_PREPARE_: isGitInstall, npm_config_global_prefix: prefix = "" } = process.env;
const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", "bonk-lsp");
const isLink = isGitInstall && existsSync(installed) && lstatSync(installed).isSymbolicLink();
if (isLink && realpathSync(installed) === process.cwd()) {
  unlinkSync(installed);
  mkdirSync(installed);
}

if (!existsSync("node_modules/esbuild")) {
  execSync("npm ci --include=dev --ignore-scripts --no-global --location=project --prefix=.", { stdio: "inherit" });
}
await import("./build.js");
