import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { editsIn } from "../../../src/completion/next-edit/model/reduce.ts";
import { viewAfter } from "../../../src/completion/suggestion.ts";
import { type OpenFile, type Setup, start } from "../../support/editor.ts";
import { never, type Script } from "../../support/mock-server.ts";
import { replace, withItems } from "./support.ts";

const TEXT = "def area(w):\n    size = 2 * 2\n    return size\n";
const EDITED = TEXT.replace("(w)", "(w, h)");
const FIXED = EDITED.replace("2 * 2", "2 * h");

/** A server on a mock model, and a file in which the user has just added a parameter. */
async function afterEdit(setup: Setup, text = TEXT) {
  const { editor, model } = await start({ reply: FIXED, ...setup });
  const file = replace(editor.open("a.py", text), "(w)", "(w, h)");
  const next = async (invoked = true, diagnostics: object[] = [], at: OpenFile = file) =>
    (await editor.ask("nextEdit", { ...at.place, invoked, diagnostics })).edits[0];
  return { editor, model, file, next };
}

const diagnostic = (line: number, message: string) => ({
  range: { start: { line, character: 0 }, end: { line, character: 1 } },
  message,
});

test("the completion model is called only on request, and its reply is cut to the word that changed", async () => {
  const { model, file, next } = await afterEdit({});
  expect(await next(false)).toBeUndefined();
  expect(model.calls).toEqual([]);
  const item = await next();
  expect(item).toMatchObject({ text: "h", bonk: { kind: "model" } });
  expect(withItems(file, [item])).toBe(FIXED);
  expect(model.calls[0]?.prompt).toBe(
    "<|file_sep|>before/a.py\ndef area(w):\n<|file_sep|>after/a.py\ndef area(w, h):\n" +
      `<|file_sep|>before/a.py\n${EDITED}<|file_sep|>after/a.py\n`,
  );
});

test("a reply is dropped if it undoes the change, deletes much, leaks a marker or is cut off", async () => {
  const { model, next } = await afterEdit({});
  const replies: Script[] = [
    TEXT,
    "pass\n",
    FIXED.replace("size\n", "size<|user_cursor|>\n"),
    FIXED.replace("2 * h", "2 * __MASKED__"),
    [FIXED, { end: "length" }],
    EDITED,
  ];
  for (model.reply of replies) expect(await next(), String(model.reply)).toBeUndefined();
  expect(model.calls).toHaveLength(replies.length);
});

test("the region is at a diagnostic, whose message passes the privacy filter", async () => {
  const files = { ".bonkignore": "plan.py\n", "plan.py": "launch_day = 'the ninth of May'\n" };
  const filler = "x = 1\n".repeat(30);
  const secret = 'password = "hunter2hunter2"\n';
  const { model, file, next } = await afterEdit({ files }, `${TEXT}${filler}${secret}print(are(1))\n`);
  model.reply = (call) =>
    call.prompt.split("before/a.py\n").at(-1)?.split("<|file_sep|>")[0]?.replace("are(", "area(") ?? "";
  const item = await next(true, [
    diagnostic(34, "are is not defined"),
    diagnostic(34, "plan.py:1: launch_day = 'the ninth of May'"),
    diagnostic(33, "Literal['hunter2hunter2'] is no int"),
  ]);
  expect(withItems(file, [item])).toContain(`${secret}print(area(1))\n`);
  expect(model.calls[0]?.prompt).toContain("are is not defined (at `print(are(1))`)");
  expect(model.calls[0]?.prompt).not.toMatch(/ninth|hunter2/);
});

test("with no diagnostic, the region is at the line most like the last edit", async () => {
  const { model, next } = await afterEdit({}, `${TEXT}${"x = 1\n".repeat(30)}def volume(s):\n    pass\n`);
  await next();
  expect(model.calls[0]?.prompt).toMatch(/def volume\(s\):\n {4}pass\n<\|file_sep\|>after\/a\.py\n$/);
});

test("a named provider is called automatically in Sweep's format, and an unlikely reply waits to be asked for", async () => {
  const { model, file, next } = await afterEdit({ settings: { next_edit: { provider: "test", format: "sweep" } } });
  model.reply = [[FIXED, 0.9]];
  expect(withItems(file, [await next(false)])).toBe(FIXED);
  expect(model.calls[0]?.prompt).toBe(
    "<|file_sep|>a.py.diff\noriginal:\ndef area(w):\nupdated:\ndef area(w, h):\n" +
      `<|file_sep|>original/a.py\n${TEXT}<|file_sep|>current/a.py\n${EDITED}<|file_sep|>updated/a.py\n`,
  );
  model.reply = [[FIXED, 0.1]];
  expect(await next(false)).toBeUndefined();
  expect(await next(true)).toBeDefined();
});

test("a model named Zeta gets Zeta's format", async () => {
  const settings = { next_edit: { provider: "test", model: "zeta-2" } };
  const reply = `${FIXED.replace("* h", "* h<|user_cursor|>")}>>>>>>> UPDATED\n`;
  const { model, file, next } = await afterEdit({ kind: "openai", settings, reply });
  expect(withItems(file, [await next(false)])).toBe(FIXED);
  expect(model.calls[0]?.prompt).toBe(
    "<[fim-suffix]>\n<[fim-prefix]><filename>edit_history\n--- a/a.py\n+++ b/a.py\n@@ -1,1 +1,1 @@\n-def area(w):\n+def area(w, h):\n\n" +
      `<filename>a.py\n<<<<<<< CURRENT\n${EDITED.replace("h)", "h)<|user_cursor|>")}=======\n<[fim-middle]>`,
  );
});

test("a paid chat model waits to be asked, its prose is no edit, and the budget holds", async () => {
  const settings = { next_edit: { provider: "test", format: "chat" }, budget: { requests_per_minute: 2 } };
  const { editor, model, file, next } = await afterEdit({ kind: "openai", provider: { paid: true }, settings });
  expect(await next(false)).toBeUndefined();
  expect(model.calls).toEqual([]);
  model.reply = `<think>Use h.</think>Here it is:\n<region>\n${FIXED}</region>`;
  expect(withItems(file, [await next()])).toBe(FIXED);
  model.reply = `I would write this:\n${FIXED}`;
  expect(await next()).toBeUndefined();
  expect(await next()).toBeUndefined();
  expect(model.calls).toHaveLength(2);
  expect((await editor.status()).message).toContain("requests_per_minute");
});

test("a completion ends a running call for an edit, and is answered", async () => {
  const { model, file, next } = await afterEdit({ settings: { next_edit: { provider: "test" } } });
  model.reply = (call) => (call.prompt.includes("before/") ? [never] : "print(1)");
  const edit = next(false);
  await vi.waitFor(() => expect(model.calls).toHaveLength(1), 20_000);
  file.cursor = file.text.length;
  expect(await file.offered()).toBe("print(1)");
  expect(await edit).toBeUndefined();
  await vi.waitFor(() => expect(model.calls[0]?.dropped).toBe(true), 20_000);
});

test("the edit found in a rewritten line gives that line, with or without a last line end", () => {
  const word = fc.constantFrom("a", "ab", "b😀", "😁", "(x)", " ", ".");
  const line = fc.array(word, { maxLength: 5 }).map((it) => `v${it.join("")}`);
  fc.assert(
    fc.property(line, line, fc.constantFrom("", "\n"), (old, rewritten, end) => {
      fc.pre(old.replace(/\s/g, "") !== rewritten.replace(/\s/g, ""));
      const head = "one two three four five six seven eight nine ten a ab b x ( ) .\n";
      const text = head + old + end;
      const region = { from: 0, to: text.length, text: `${head + old}\n`, above: "", below: "" };
      const [edit] = editsIn(`${head + rewritten}\n`, region, text);
      expect(edit && viewAfter(text, edit).text).toBe(head + rewritten + end);
      expect(edit?.text.isWellFormed()).toBe(true);
    }),
    { seed: 17 },
  );
});
