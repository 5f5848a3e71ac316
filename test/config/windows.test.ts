import { afterEach, expect, test, vi } from "vitest";

// The product has only been run on Linux. This gives its path logic the paths, and the platform's name, of Windows.
vi.mock("node:path", async (original) => (await original<typeof import("node:path")>()).win32);

const { platform } = process;
afterEach(() => {
  Object.defineProperty(process, "platform", { value: platform });
  vi.unstubAllEnvs();
});

async function onWindows() {
  Object.defineProperty(process, "platform", { value: "win32" });
  vi.resetModules();
  return {
    ...(await import("../../src/util/paths.ts")),
    ...(await import("../../src/config/paths.ts")),
    ...(await import("../../src/workspace/document.ts")),
  };
}

test("settings and state are under the user's application data", async () => {
  const { userConfigFile, defaultStateFolder } = await onWindows();
  const env = {
    XDG_CONFIG_HOME: "",
    XDG_STATE_HOME: "",
    APPDATA: "C:\\Users\\me\\Roaming",
    LOCALAPPDATA: "C:\\Users\\me\\Local",
  };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  expect([userConfigFile(), defaultStateFolder()]).toEqual([
    "C:\\Users\\me\\Roaming\\bonk\\config.json",
    "C:\\Users\\me\\Local\\bonk",
  ]);
});

test("a path is inside a folder whatever its case, and never on another drive", async () => {
  const { isInside, shortPath, ancestors } = await onWindows();
  const paths = ["c:\\app\\src\\a.ts", "C:\\App", "C:\\App2\\a.ts", "D:\\App\\a.ts", "\\\\box\\App\\a.ts"];
  expect(paths.map((it) => isInside("C:\\App", it))).toEqual([true, true, false, false, false]);
  expect(shortPath("C:\\App", paths[0])).toBe("src/a.ts");
  expect(ancestors("C:\\App\\a.ts")).toEqual(["C:\\", "C:\\App"]);
});

test("each editor's spelling of a URI, and the shell's of a path, is the same file", async () => {
  const { pathOf } = await onWindows();
  const uris = ["file:///c%3A/My%20App/a.ts", "file:///C:/My%20App/a.ts"];
  expect(uris.map(pathOf)).toEqual(["C:\\My App\\a.ts", "C:\\My App\\a.ts"]);
  expect(pathOf("file://box/share/a.ts")).toBe("\\\\box\\share\\a.ts");
});
