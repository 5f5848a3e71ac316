// How long a key takes to reach the screen in a real Neovim, with the plugin and without. Run: npx tsx bench/lag.ts
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { findNeovim, installNeovims, VERSIONS } from "../scripts/neovim.js";
import { startNeovim } from "../test/e2e/support/neovim.ts";
import { cleanUp } from "../test/support/cleanup.ts";

const TYPED = "const total12 = price12 * count12 + shipping(order, 12); // all taxes included";
const KEY_GAP_MS = 40;

const manyLines = Array.from({ length: 50_000 }, (_, n) => `const total${n} = price${n} * count${n};\n`).join("");
const FILES = [
  { name: "50,000 lines", text: manyLines, enter: "25000Go" },
  { name: "one 5 MB line", text: `${"a=b+c;".repeat(833_334)}\n`, enter: "I" },
];

interface Lag {
  neovim: string;
  file: string;
  plugin: boolean;
  p50: number;
  p95: number;
  /** The plugin's state after the last key, which shows whether it served the buffer. */
  state?: string;
}

async function timeKeys(neovim: string, file: (typeof FILES)[number], plugin: boolean): Promise<Lag> {
  const nvim = await startNeovim(findNeovim(neovim), { "big.js": file.text });
  try {
    if (plugin) {
      await nvim.bonk("setup", { completion: { provider: "builtin" } });
      const started = await nvim.lua(`return vim.wait(30000, function() return require('bonk').status().provider end)`);
      if (!started) throw new Error(`The server did not start. ${(await nvim.bonk("status")).message}`);
    }
    // Highlighting and indenting cost the same with and without the plugin, and would drown it.
    await nvim.command("syntax off | filetype indent off | set nowrap");
    await nvim.command("NoMatchParen");
    await nvim.command("edit big.js");
    await nvim.keys(file.enter);
    await sleep(2000);

    const times: number[] = [];
    for (const key of TYPED) {
      const start = performance.now();
      await nvim.keys(key);
      await nvim.lua("return"); // answered only after the key, its autocommands and the redraw
      times.push(performance.now() - start);
      await sleep(KEY_GAP_MS);
    }
    times.sort((a, b) => a - b);
    const at = (share: number) => Number(times[Math.ceil(share * times.length) - 1]?.toFixed(1));
    const state = plugin ? (await nvim.bonk("status")).state : undefined;
    return { neovim, file: file.name, plugin, p50: at(0.5), p95: at(0.95), state };
  } finally {
    await cleanUp();
  }
}

/** Milliseconds a key, for each Neovim and file. The server must be built. */
async function measureLag(versions: string[] = VERSIONS): Promise<Lag[]> {
  await installNeovims(versions);
  const rows: Lag[] = [];
  for (const version of versions) {
    for (const file of FILES) rows.push(await timeKeys(version, file, false), await timeKeys(version, file, true));
  }
  return rows;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.table(await measureLag());
