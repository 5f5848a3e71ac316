import { rmSync } from "node:fs";
import { join } from "node:path";
import { type App, createApp } from "../app.ts";
import { styleOf } from "../completion/prompt/snapshot.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { parseModelReference, type Settings } from "../config/schema.ts";
import { priceOf } from "../providers/billing.ts";
import type { Connection } from "../providers/connection.ts";
import { addressOf } from "../providers/errors.ts";
import { proxyOf } from "../providers/transport.ts";
import { inDollars } from "../usage/counts.ts";
import { unpriced } from "../usage/meter.ts";
import { writeWhole } from "../util/files.ts";
import { messageOf } from "../util/log.ts";
import { merge } from "../util/table.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { loadGrammar, whyNoGrammars } from "../workspace/syntax.ts";
import { HERE, rootFor, workspaceAt } from "./project.ts";

/** The only text that `doctor` sends. Any provider can complete it, `builtin` included. */
const SAMPLE =
  "def resize(box, options):\n    box.width = options.width\n    box.height = options.height\n    box.depth = ";
const CONTEXT = ["imports", "edits", "buffers", "retrieval", "tree", "notes", "style"];

/** Checks the settings, the state folder, the grammars and the provider, ending with one timed completion. */
export async function doctor(launch: LaunchOptions): Promise<number> {
  const context = Object.fromEntries(CONTEXT.map((source) => [source, false]));
  const workspace = workspaceAt(rootFor(HERE), { ...launch, flags: merge(launch.flags ?? {}, { context }) });
  const checkup = new Checkup(createApp(workspace, launch));
  checkup.say(true, "node", process.version);

  const { problems, layers, settings } = workspace.settingsAt();
  const files = layers.map((it) => it.source).filter((source) => /[\\/]/.test(source));
  for (const { message, needsTrust } of problems) checkup.say(false, "settings", message, needsTrust ? 0 : 2);
  if (problems.length === 0)
    checkup.say(true, "settings", files.join(", ") || `defaults (no ${workspace.configuration.userFile})`);
  checkup.state();

  const broken = await loadGrammar(languageOf(undefined, "python")).then(() => "", messageOf);
  const noMemory = broken ? undefined : await whyNoGrammars();
  if (noMemory) checkup.say(false, "grammars", noMemory, 0);
  else checkup.say(!broken, "grammars", broken ? `${broken}. Run \`npm ci\` in bonk's folder.` : "load");
  if (!broken) await checkup.providers(settings);
  return checkup.exitCode;
}

class Checkup {
  exitCode = 0;

  constructor(private readonly app: App) {}

  say(ok: boolean, subject: string, finding: string, exitCode = 1): void {
    process.stdout.write(`${ok ? "ok  " : "FAIL"} ${subject.padEnd(11)}${finding}\n`);
    if (!ok) this.exitCode = Math.max(this.exitCode, exitCode);
  }

  state(): void {
    const { folder } = this.app.workspace.configuration.state;
    try {
      writeWhole(join(folder, "doctor"), "can be written");
      rmSync(join(folder, "doctor"));
      this.say(true, "state", folder);
    } catch (error) {
      this.say(false, "state", `${messageOf(error)}. Free some space, or check the permissions of ${folder}.`);
    }
  }

  async providers(settings: Settings): Promise<void> {
    const { completer, reporter, workspace } = this.app;
    const notices: string[] = [];
    reporter.on("notice", ({ message }) => notices.push(message));
    const choice = await completer.prepare();
    if (!choice) return this.say(false, "provider", reporter.status.message, 2);

    const document = workspace.documents.open("untitled:doctor", "python", SAMPLE);
    const request = { document, offset: SAMPLE.length, invoked: true, extent: "line" as const };
    const start = performance.now();
    const suggestion = await completer.complete(request, new AbortController().signal);
    const ms = Math.round(performance.now() - start);
    const { state, provider, trigger, message } = reporter.status;
    if (state === "error") this.say(false, "provider", message);
    else {
      const { connection } = (await completer.prepare(document)) ?? {};
      this.say(true, "provider", `${connection ? await describe(connection, settings) : provider}, trigger ${trigger}`);
      this.say(
        Boolean(suggestion),
        "completion",
        suggestion ? `${JSON.stringify(suggestion.text)} in ${ms} ms` : message,
      );
      if (connection) await this.#cost(connection, settings);
    }
    await this.#others(settings);
    const said = [message, ...workspace.settingsAt().problems.map((it) => it.message)].filter(Boolean);
    for (const notice of notices) if (!said.some((it) => notice.startsWith(it))) process.stdout.write(`\n${notice}\n`);
  }

  async #cost({ endpoint, modelName: model = "" }: Connection, { budget }: Settings): Promise<void> {
    if (!endpoint.paid) return;
    const price = await priceOf(endpoint, model);
    const hasLimit = (budget.usd_per_day ?? budget.usd_per_month) !== undefined;
    if (!price) return this.say(!hasLimit, "cost", unpriced({ provider: endpoint.name, model }));
    const typical = inDollars(price({ inputTokens: 5000, outputTokens: 30 }));
    const spent = `${inDollars(this.app.meter.ledger.spent().month)} spent this month`;
    const advice = hasLimit ? "" : "; budget.usd_per_day would set a limit";
    this.say(true, "cost", `${typical} for a prompt of 5,000 tokens; ${spent}${advice}`);
  }

  /** Checks that each other model in the settings exists. None is sent any text. */
  async #others(settings: Settings): Promise<void> {
    const { provider, fallback, trial, filetypes } = settings.completion;
    const roles = { fallback, trial, filetype: Object.values(filetypes) };
    for (const [role, modelReferences] of Object.entries(roles)) {
      for (const modelReference of modelReferences.map(parseModelReference)) {
        try {
          const { connection } = await this.app.registry.choose(settings, { provider, ...modelReference });
          this.say(true, role, connection ? await describe(connection, settings) : "builtin");
        } catch (error) {
          this.say(false, role, messageOf(error));
        }
      }
    }
  }
}

async function describe(connection: Connection, settings: Settings): Promise<string> {
  const { endpoint } = connection;
  const model = await connection.describe();
  const style = styleOf(model, settings);
  const proxy = proxyOf(endpoint);
  return [
    `${endpoint.name}${endpoint.url && ` at ${addressOf(endpoint)}`}`,
    proxy && `through ${addressOf({ url: proxy })}`,
    `model ${model.name}`,
    style === "chat" ? "by chat" : `${style === "native" ? "its own" : style.family} FIM`,
    model.window && `${model.window} tokens`,
  ]
    .filter(Boolean)
    .join(", ");
}
