import { join } from "node:path";
import type { Launch } from "../config/configuration.ts";
import { messageOf } from "../config/log.ts";
import { addressOf } from "../providers/errors.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { loadGrammar } from "../workspace/syntax.ts";
import { completerFor, rootFor, workspaceAt } from "./core.ts";

/** Any provider can finish this, `builtin` included. It is all that the check sends. */
const SAMPLE =
  "def resize(box, options):\n    box.width = options.width\n    box.height = options.height\n    box.depth = ";
const NO_CONTEXT = { imports: false, edits: false, buffers: false, retrieval: false, tree: false, notes: false };

function say(ok: boolean, subject: string, finding: string): void {
  process.stdout.write(`${ok ? "ok  " : "FAIL"} ${subject.padEnd(11)}${finding}\n`);
}

/** Checks each link of the chain, up to one timed completion. */
export async function doctor(launch: Launch): Promise<number> {
  const here = join(process.cwd(), "untitled");
  const workspace = workspaceAt(rootFor(here), { ...launch, flags: { ...launch.flags, context: NO_CONTEXT } });
  const completer = completerFor(workspace, launch);
  say(true, "node", process.version);

  const { problems, layers } = workspace.settingsAt();
  const files = layers.map((it) => it.source).filter((source) => /[\\/]/.test(source));
  for (const { message } of problems) say(false, "settings", message);
  if (problems.length === 0)
    say(true, "settings", files.join(", ") || `defaults (no ${workspace.configuration.userFile})`);
  const exitCode = problems.some((it) => !it.needsTrust) ? 2 : 0;

  const broken = await loadGrammar(languageOf(undefined, "python")).then(() => "", messageOf);
  say(!broken, "grammars", broken ? `${broken}. Run \`npm ci\` in bonk's folder.` : "load");
  if (broken) return 1;

  let advice = "";
  completer.reporter.on("notice", ({ level, message }) => {
    if (level === "info") advice = message;
  });
  const choice = await completer.prepare();
  if (!choice) {
    say(false, "provider", completer.reporter.status.message);
    return 2;
  }
  const document = workspace.documents.open("untitled:doctor", "python", SAMPLE);
  const start = performance.now();
  const suggestion = await completer.complete(
    { document, offset: SAMPLE.length, invoked: true, extent: "line" },
    new AbortController().signal,
  );
  const ms = Math.round(performance.now() - start);
  const { state, provider, model, trigger, message } = completer.reporter.status;
  const where = choice.connection
    ? `${provider} at ${addressOf(choice.connection.endpoint)}, model ${model}`
    : provider;
  say(state !== "error", "provider", state === "error" ? message : `${where}, trigger ${trigger}`);
  if (state !== "error")
    say(Boolean(suggestion), "completion", suggestion ? `${JSON.stringify(suggestion.text)} in ${ms} ms` : message);
  if (advice) process.stdout.write(`\n${advice}\n`);
  return exitCode || (suggestion ? 0 : 1);
}
