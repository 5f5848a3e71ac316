import { createInterface } from "node:readline/promises";
import type { LaunchOptions, Picked } from "../config/configuration.ts";
import { parseModelReference } from "../config/schema.ts";
import { changeSettings } from "../config/user-file.ts";
import { catalogue, describeDownload, type ListedModel, pull } from "../providers/catalogue.ts";
import { endpointsOf } from "../providers/endpoint.ts";
import { UserError } from "../util/user-error.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { checkSettings, HERE, rootFor, workspaceAt } from "./project.ts";
import { showLine, warn } from "./terminal.ts";

export interface ModelsOptions {
  all?: boolean;
  json?: boolean;
  use?: string;
  trigger?: Picked["trigger"];
  pull?: string;
}

/** Lists the models, and in a terminal lets the user pick one. */
export async function models(options: ModelsOptions, launch: LaunchOptions): Promise<number> {
  const workspace = workspaceAt(rootFor(HERE), launch);
  checkSettings(workspace, HERE);
  const { settings } = workspace.settingsAt(HERE);
  if (options.pull) {
    const onStep: Parameters<typeof pull>[3] = (step) => showLine(describeDownload(step), step.status);
    const provider = await pull(settings, options.pull, new AbortController().signal, onStep).finally(() =>
      showLine(""),
    );
    process.stdout.write(`${provider} now has ${options.pull}.\n`);
  }
  if (options.use ?? options.trigger)
    use(workspace, { ...parseModelReference(options.use ?? {}), trigger: options.trigger });
  if (options.use ?? options.trigger ?? options.pull) return 0;

  const found = await catalogue(settings, options.all);
  found.problems.forEach(warn);
  const picks = !options.json && process.stdin.isTTY && process.stdout.isTTY;
  const { provider, model } = settings.completion;
  const lineOf = (it: ListedModel, i: number): string => {
    const notes = [
      it.paid && "costs money",
      it.provider === provider && model && it.model === model && "in use",
    ].filter(Boolean);
    return `${picks ? `${i + 1}`.padStart(3).padEnd(5) : ""}${nameOf(it)}${notes.length > 0 ? `  (${notes.join(", ")})` : ""}\n`;
  };
  process.stdout.write(options.json ? `${JSON.stringify(found)}\n` : found.models.map(lineOf).join(""));
  if (picks) await pickFrom(found.models, workspace);
  return found.problems.length > 0 && !picks ? 1 : 0;
}

function nameOf({ provider, model }: Picked): string {
  return [provider, model].filter(Boolean).join("/");
}

async function pickFrom(offers: ListedModel[], workspace: Workspace): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = (
    await terminal.question("\nA number to use that model, or Enter to change nothing: ").catch(() => "")
  ).trim();
  terminal.close();
  const offer = offers[Number(answer) - 1];
  if (offer) use(workspace, offer);
  else if (answer) throw new UserError(`"${answer}" is not a number from 1 to ${offers.length}.`);
}

/** Saves the choice in the user's settings file, which running editors read again at their next request. */
function use(workspace: Workspace, { provider, model, trigger }: Picked): void {
  const { userFile } = workspace.configuration;
  try {
    if (provider) endpointsOf(provider, workspace.settingsAt(HERE).settings.providers);
  } catch (error) {
    throw new UserError(`--use takes PROVIDER or PROVIDER/MODEL. ${(error as Error).message}`);
  }
  changeSettings(userFile, "completion", { ...(provider && { provider, model }), ...(trigger && { trigger }) });
  const chosen = [provider && nameOf({ provider, model }), trigger && `trigger ${trigger}`].filter(Boolean).join(", ");
  process.stdout.write(`Set ${chosen} in ${userFile}. A project's or an editor's own settings still come first.\n`);
}
