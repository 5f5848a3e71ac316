// How often a missing import is offered as its author wrote it, through the server with default settings.
// Usage: tsx bench/imports.ts tune|report FOLDER [CASES_PER_PROJECT]
// It needs Linux. FOLDER holds a clone of each project below, under its repository's name. Misses are printed for `tune` alone.
import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor, OpenFile } from "../test/support/editor.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { sample } from "./corpus.ts";
import { casesIn } from "./imports/cases.ts";

/** `own` matches the import statements that name one of the project's own modules. */
const PROJECTS: Record<string, [repository: string, language: string, own: RegExp][]> = {
  tune: [
    ["umami-software/umami", "typescript", /["'](?:\.|@\/)/],
    ["louislam/uptime-kuma", "javascript", /["']\./],
    ["pallets/flask", "python", /^\w+ (?:\.|flask\b)/],
    ["go-shiori/shiori", "go", /go-shiori\/shiori/],
    ["sharkdp/bat", "rust", /^use (?:crate|super|self|bat)::/],
    ["google/gson", "java", / com\.google\.gson\./],
  ],
  report: [
    ["honojs/hono", "typescript", /["']\./],
    ["linkwarden/linkwarden", "typescript", /["'](?:\.|@\/|@linkwarden\/(?!prisma\/client))/],
    ["oldboyxx/jira_clone", "javascript", /["'](?:\.|(?:shared|App|Auth|Project|browserHistory)\b)/],
    ["sissbruecker/linkding", "python", /^\w+ (?:\.|bookmarks\b)/],
    ["encode/httpx", "python", /^\w+ (?:\.|httpx\b|tests\b)/],
    ["miniflux/v2", "go", /miniflux\.app/],
    ["sharkdp/fd", "rust", /^use (?:crate|super|self)::/],
    ["BurntSushi/ripgrep", "rust", /^use (?:crate|super|self)::/],
    ["jhy/jsoup", "java", / org\.jsoup\./],
    ["jhipster/jhipster-sample-app", "java", / io\.github\.jhipster\.sample\./],
  ],
};
const FILES: Record<string, RegExp> = {
  typescript: /\.tsx?$/,
  javascript: /\.jsx?$/,
  python: /\.py$/,
  go: /\.go$/,
  rust: /\.rs$/,
  java: /\.java$/,
};
/** Imports of styles, images and data, which export no names. */
const ASSET = /\.(?:s?css|json|svg|png|jpg|ttf|woff2?)["']/;

const [set = "", folder, count = "40"] = process.argv.slice(2);
const projects = PROJECTS[set];
if (!projects || !folder) throw new Error("Usage: tsx bench/imports.ts tune|report FOLDER [CASES_PER_PROJECT]");

const total = { cases: 0, offered: 0, sameStatement: 0, sameFile: 0 };
for (const [repository, language, own] of projects) {
  const root = realpathSync(join(folder, repository.replace(/.*\//, "")));
  const cases = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((it) => FILES[language]?.test(it) && !it.includes("node_modules"))
    .sort()
    .flatMap((name) => {
      const text = readFileSync(join(root, name), "utf8").replaceAll("\r\n", "\n");
      return text.includes("█")
        ? []
        : casesIn(text, language, own).map((it) => ({ ...it, path: join(root, name), text }));
    })
    .filter((it) => !ASSET.test(it.statement));
  const editor = new Editor(new Sandbox());
  const workspaceFolders = [{ uri: pathToFileURL(root).href, name: "project" }];
  await editor.initialize({ completion: { provider: "builtin" } }, { workspaceFolders });
  const counts = { cases: 0, offered: 0, sameStatement: 0, sameFile: 0 };
  const picked = sample(cases, Number(count));
  await untilIndexed(editor, picked);
  for (const it of picked) {
    const { item, accepted } = await attempt(editor, it);
    counts.cases++;
    counts.offered += Number(item?.bonk.kind === "import");
    counts.sameStatement += Number(accepted.includes(it.statement));
    counts.sameFile += Number(accepted === it.text);
    if (set === "tune" && accepted !== it.text)
      console.error(
        it.path,
        it.name,
        accepted.includes(it.statement) ? "misplaced" : JSON.stringify([it.statement, item?.text]),
      );
  }
  console.log(repository, language, JSON.stringify(counts));
  for (const key of Object.keys(total) as (keyof typeof total)[]) total[key] += counts[key];
  await cleanUp();
}
console.log("all", JSON.stringify(total));

type Trial = ReturnType<typeof casesIn>[number] & { path: string };

async function attempt(editor: Editor, { path, opened, at, typed }: Trial) {
  const file = new OpenFile(editor, pathToFileURL(path).href, `${opened.slice(0, at)}█${opened.slice(at)}`, "").type(
    typed,
  );
  const item = (await editor.ask("nextEdit", file.place)).edits[0];
  const accepted = TextDocument.applyEdits(file.document, item ? [{ range: item.range, newText: item.text }] : []);
  file.close();
  return { item, accepted };
}

/** The server doesn't say when it has read the project, so this waits until it has stopped using the CPU. */
async function untilIndexed(editor: Editor, [first]: Trial[]): Promise<void> {
  if (first) await attempt(editor, first);
  // A server that only waits its turn on a busy machine is in the state R.
  const activity = (): string => {
    const fields = readFileSync(`/proc/${editor.server.pid}/stat`, "utf8").split(" ");
    return [fields[2], fields[13], fields[14]].join();
  };
  for (let last = "", idle = 0; idle < 6; ) {
    await new Promise((resolve) => setTimeout(resolve, 150));
    const now = activity();
    idle = now === last && now.startsWith("S") ? idle + 1 : 0;
    last = now;
  }
}
