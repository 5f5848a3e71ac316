// Starting, stopping and restarting the real server, and the commands that talk to it.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { mockServer, never } from "../support/mock-server.ts";
import { editor, VERSIONS, withModel } from "./support/editor.ts";

const serverIds = (nvim) => nvim.lua("return vim.api.nvim_get_proc_children(vim.fn.getpid())");

function isRunning(id) {
  try {
    process.kill(id, 0);
    // In a container, nothing may reap an orphan that has ended.
    return process.platform !== "linux" || !readFileSync(`/proc/${id}/stat`, "utf8").includes(") Z ");
  } catch {
    return false;
  }
}

const FIFTY_FILES = Object.fromEntries(
  Array.from({ length: 50 }, (_, n) => [
    [`p${n % 5}/src/f${n}.py`, `n = ${n}\n`],
    [`p${n % 5}/.git/HEAD`, ""],
  ]).flat(),
);

const ROOT_OF = `
  local params = { textDocument = { uri = vim.uri_from_fname(vim.fn.fnamemodify(..., ':p')) } }
  return require('bonk.compat').call(vim.lsp.get_clients()[1], 'request_sync', 'bonk/root', params, 10000, 0).result.root`;

async function expectOneServerForFiveProjects(nvim) {
  await nvim.command("args p*/src/*.py");
  await nvim.lua("for _, file in ipairs(vim.fn.argv()) do vim.cmd('silent edit ' .. file) end");
  const attached =
    "return vim.tbl_map(function(c) return vim.tbl_count(c.attached_buffers) end, vim.lsp.get_clients())";
  await expect.poll(async () => (await nvim.lua(attached))[0]).toBeGreaterThanOrEqual(50);
  for (const n of [0, 1, 2, 3, 4]) {
    expect(await nvim.lua(ROOT_OF, `p${n}/src/f${n}.py`)).toBe(`${nvim.root}/p${n}`);
  }
  expect(await serverIds(nvim)).toHaveLength(1);
}

describe.each(VERSIONS)("the server under Neovim %s", (version) => {
  test.each([
    ["quits", (nvim) => void nvim.keys("<Cmd>quitall!<CR>")],
    ["is killed", (nvim) => nvim.child.kill("SIGKILL")],
  ])("exits after the editor %s in mid-stream", async (_, end) => {
    const nvim = await withModel(version, { reply: ["sum(pri", never] });
    await nvim.insertAt("total = █");
    await expect.poll(nvim.ghost).not.toBe("");
    const [id] = await serverIds(nvim);
    expect(isRunning(id)).toBe(true);
    end(nvim);
    await nvim.exited;
    await expect.poll(() => isRunning(id)).toBe(false);
  });

  test("serves fifty files in five projects from one process, and applies a second setup() without a restart", async () => {
    const nvim = await withModel(version, { files: FIFTY_FILES });
    const before = await serverIds(nvim);
    await nvim.setup({ model: "qwen2.5-coder:7b" });
    await expectOneServerForFiveProjects(nvim);
    await expect.poll(() => nvim.bonk("status")).toMatchObject({ model: "qwen2.5-coder:7b" });
    expect(await serverIds(nvim)).toEqual(before);
  });

  test("keeps two unnamed buffers apart", async () => {
    const nvim = await withModel(version, {
      reply: "one",
      settings: { context: { buffers: false, edits: false, retrieval: false } },
    });
    await nvim.keys(":enew<CR>ifirst = <Esc>:new<CR>isecond = ");
    await nvim.shows("one");
    nvim.model.reply = "two";
    await nvim.keys("<Esc><C-w>pA");
    await nvim.shows("two");
    expect(nvim.prompts().at(-1)).toContain("first =");
    expect(nvim.prompts().at(-1)).not.toContain("second");
  });

  test("completes in a file of 50,000 lines", async () => {
    const text = Array.from({ length: 50_000 }, (_, n) => `v${n} = ${n}\n`).join("");
    const nvim = await withModel(version, { reply: "sum(prices)", text });
    await nvim.keys("25000Gototal = ");
    await nvim.shows("sum(prices)");
    expect(nvim.prompts()[0]).toContain("v24999 = 24999\n");
  });

  test("sends nothing from a buffer that was renamed to a secret", async () => {
    const nvim = await withModel(version, { reply: "one" });
    await nvim.keys(":silent file .env<CR>iTOKEN=<M-i>");
    await expect.poll(async () => (await nvim.bonk("status")).message).toMatch(/secret|ignore|exclu/i);
    expect(nvim.prompts()).toEqual([]);
  });

  test("comes back after a crash, gives up after three, and returns with :Bonk restart", async () => {
    const nvim = await withModel(version, { reply: "one" });
    await nvim.keys("ia = ");
    for (let crash = 0; crash < 3; crash++) {
      await nvim.shows("one");
      process.kill((await serverIds(nvim))[0], "SIGKILL");
      await expect.poll(nvim.servers).toBe(0);
      await nvim.keys(`<CR>b${crash} = `);
      await expect.poll(nvim.text).toContain(`b${crash} = █`);
    }
    await expect.poll(nvim.messages).toContain("keeps stopping");
    expect(await serverIds(nvim)).toEqual([]);
    await nvim.command("Bonk restart");
    await nvim.shows("one");
  });

  test("explains itself through :Bonk status, context and log, and :checkhealth", async () => {
    const settings = { server: { log_level: "debug", state_dir: "~/state" }, keymap: { accept: "<Tab>" } };
    const nvim = await withModel(version, { settings, completion: { trigger: "manual" } });
    await expect.poll(nvim.messages).toMatch(/Did you mean "keymaps"/);
    await nvim.keys("itotal = price<Esc>:Bonk context<CR>");
    await expect.poll(() => nvim.lua("return vim.fn.bufname()")).toBe("bonk://context");
    expect(await nvim.text()).toMatch(/total =.*price/s);
    expect(nvim.prompts()).toEqual([]);
    await nvim.keys("q:Bonk log<CR>");
    await expect.poll(nvim.text).toContain(`${nvim.home}/state/bonk.log`);
    await nvim.command("close | Bonk status");
    await expect.poll(() => nvim.buffer("bonk://status")).toMatch(/State +ready.*Model +qwen.*Trigger +manual/s);
    await nvim.command("close");
    await nvim.command("silent checkhealth bonk");
    await expect.poll(nvim.text).toContain("OK Server: ready");
  });

  test("trusts a project only after a yes", async () => {
    const files = { ".bonk/config.json": '{ "budget": { "usd_per_day": 5 } }' };
    const nvim = await withModel(version, { files });
    const asked = await nvim.countRequests("bonk/trust");
    for (const [key, requests] of [
      ["n", 0],
      ["y", 1],
    ]) {
      await nvim.keys(":Bonk trust<CR>");
      await expect.poll(async () => (await nvim.mode()).mode).toMatch(/^r/);
      await nvim.keys(`${key}<Esc>`);
      await expect.poll(asked).toBe(requests);
    }
    await expect.poll(async () => (await nvim.keys("<Esc>")) && nvim.messages()).toMatch(/bonk: trusted/i);
  });
});

describe("vim.lsp.enable('bonk') in Neovim 0.12", () => {
  test("completes with the built-in client and one server, until setup() takes over", async () => {
    const model = await mockServer("llamacpp", "sum(prices)");
    const settings = model.settings();
    const nvim = await editor("0.12", FIFTY_FILES);
    await nvim.lua(
      `vim.lsp.config('bonk', { settings = { bonk = ... } })
       vim.lsp.enable('bonk')
       vim.lsp.inline_completion.enable()`,
      settings,
    );
    await expectOneServerForFiveProjects(nvim);
    await nvim.command("silent file renamed.py");
    await expect.poll(() => nvim.lua("return #vim.lsp.get_clients({ bufnr = 0 })")).toBe(1);
    // Neovim starts to listen for keys a moment after the client attaches.
    const isListening = "return vim.fn.execute('autocmd InsertEnter <buffer>'):find('inline_completion') ~= nil";
    await expect.poll(() => nvim.lua(isListening)).toBe(true);
    await nvim.keys("ototal = ");
    await expect.poll(nvim.screen).toContain("total = sum(prices)");
    await nvim.lua("vim.lsp.inline_completion.get()");
    await expect.poll(nvim.text).toContain("total = sum(prices)█");

    model.reply = "max(prices)";
    await nvim.bonk("setup", settings);
    await nvim.keys("<CR>most = ");
    await nvim.shows("max(prices)");
    await expect.poll(() => serverIds(nvim)).toHaveLength(1);
  });
});
