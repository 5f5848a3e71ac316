import { expect, test } from "vitest";
import { start } from "../support/editor.ts";

test("a notebook cell's prompt holds the code cells above it, masked, and no others", async () => {
  const { editor, model } = await start({ files: { "a.ipynb": "{}", "b.ipynb": "{}" }, reply: "x" });
  const fileUri = editor.uri.bind(editor);
  editor.uri = (name) => fileUri(name).replace("file://", "vscode-notebook-cell:").replace("%23", "#");
  editor.open("b.ipynb#1", "other_notebook = 1", "python");
  editor.open("a.ipynb#1", `sales = load()\ntoken = "ghp_${"a1B2c3D4e5F6".repeat(3)}"`, "python");
  editor.open("a.ipynb#2", "Some prose", "markdown");
  const cell = editor.open("a.ipynb#3", "total = █", "python");
  editor.open("a.ipynb#4", "cell_below = 1", "python");
  await cell.asked();
  expect(model.calls[0].prompt).toContain("sales = load()");
  expect(model.calls[0].prompt).not.toMatch(/other_notebook|Some prose|cell_below|a1B2/);
});
