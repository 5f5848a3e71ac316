// Fetches the Agent SDK for the tests of claude-agent, without the `claude` tool that comes with it: they use a mock.
// It is no dev dependency, because every user's `npm ci` would then fetch both.
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const PACKAGE = "@anthropic-ai/claude-agent-sdk";
const cwd = fileURLToPath(new URL("../.cache/agent-sdk/", import.meta.url));

if (!existsSync(`${cwd}node_modules/${PACKAGE}`)) {
  mkdirSync(cwd, { recursive: true });
  writeFileSync(`${cwd}package.json`, JSON.stringify({ dependencies: { [PACKAGE]: "0.3.353" } }));
  execSync("npm install --prefix=. --omit=optional --ignore-scripts --no-audit --no-fund", { cwd, stdio: "inherit" });
}
