import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { changeSettings } from "../../src/config/user-file.ts";
import { Sandbox } from "../support/sandbox.ts";

test("changing a setting keeps the file's comments, encoding and line ends", () => {
  const saved = (model: string) => Buffer.from(`\uFEFF// café\r\n{ "chat": { "model": "${model}" } }\r\n`, "utf16le");
  const path = new Sandbox({ "config.json": saved("old") }).path("config.json");
  changeSettings(path, "chat", { model: "new" });
  expect(readFileSync(path)).toEqual(saved("new"));
});

test("a settings file that can't be read is not replaced", () => {
  const sandbox = new Sandbox({ "config.json": '{ "chat": \0\0' });
  expect(() => changeSettings(sandbox.path("config.json"), "chat", { model: "new" })).toThrow("was not changed");
  expect(sandbox.read("config.json")).toBe('{ "chat": \0\0');
});
