import * as z from "zod";
import { address, between, commandLine, dollars, flag, oneOf, section, text, texts, whole } from "./kinds.ts";
import { PRESET_NAMES } from "./presets.ts";

// The descriptions become docs/settings.md and settings.schema.json: run `npm run reference` after a change.

const TEMPLATE_FAMILIES = [
  "qwen",
  "codegemma",
  "granite",
  "starcoder",
  "starcoder2",
  "codellama",
  "deepseek",
  "codestral",
  "seed",
  "glm",
] as const;

const LAYOUT = "a layout that holds {prefix} and {suffix} once each";
const layout = z
  .string(LAYOUT)
  .refine((value) => value.split("{prefix}").length === 2 && value.split("{suffix}").length === 2, LAYOUT);

const MODEL_REFERENCE = '"PROVIDER", "PROVIDER/MODEL", or a table with provider and model';
const modelReference = z.union([text, section({ provider: text.optional(), model: text.optional() })], MODEL_REFERENCE);
const modelReferences = z.array(modelReference, `a list, each of ${MODEL_REFERENCE}`);
const price = section({ input: dollars, output: dollars, cached: dollars.optional() });

const provider = section({
  type: oneOf(PRESET_NAMES).optional().describe("A [preset](providers.md). A name that is one needs none."),
  url: address.optional().describe("The address. For an OpenAI-compatible service, up to and including `/v1`."),
  model: text.optional().describe("The model to use when none is named with the provider."),
  api_key: text.optional().describe("The key."),
  api_key_command: commandLine.optional().describe("Prints the key on its first line. A shell line, or arguments."),
  api_key_env: text.optional().describe("The variable that holds the key, if neither of those is set."),
  headers: z.record(z.string(), z.string("a string"), "a table of strings").optional().describe("More HTTP headers."),
  proxy: z
    .union([address, z.literal(false)], "a proxy's address, or false")
    .optional()
    .describe("A [proxy](providers.md#proxies-and-certificates) in place of the environment's; `false` for none."),
  ca_file: text.optional().describe("A PEM file with more certificates to trust."),
  context_window: whole(128, 100_000_000).optional().describe("In tokens, where the service doesn't tell."),
  paid: flag.optional().describe("Whether it costs money. By default it does, unless it is on a private network."),
  prices: z
    .record(z.string(), price, "a table of prices by model")
    .optional()
    .describe('Dollars for a million tokens, by model or `"*"`: `{input, output, cached}`. See [cost](cost.md).'),
  command: commandLine.optional().describe("The [program](programs.md) of a `command` or `claude-agent` provider."),
  serve: commandLine.optional().describe("Starts its server, for `:Bonk serve`. A shell line, or arguments."),
  session_key: z
    .union([z.string().regex(/^[!-~]+$/), z.literal(false)], "a word of ASCII, or false")
    .optional()
    .describe("What a [team's router](teams.md) gets in place of a random key; `false` for none."),
});

const completion = section({
  provider: text.optional().describe("A preset, or a name under `providers`. [Detected](providers.md) if unset."),
  model: text.optional().describe("The provider's own choice if unset. A `claude-…` or `gpt-…` name implies one."),
  filetypes: z
    .record(z.string(), modelReference, "a table of models by filetype")
    .default({})
    .describe("[Another model](providers.md#several-models) for some filetypes."),
  fallback: modelReferences.default([]).describe("Models to try in turn while the first one fails."),
  trial: modelReferences.default([]).describe("Models to [take turns](cost.md#trials), so that you can compare them."),
  trial_lines: whole(1, 10_000).default(5).describe("How many lines each turn of a trial lasts."),
  mode: oneOf(["auto", "fim", "chat"])
    .default("auto")
    .describe('`"fim"` or `"chat"`. `auto` fills in the middle where the model can.'),
  template: z
    .union(
      [z.enum(["auto", ...TEMPLATE_FAMILIES]), layout, section({ layout, stop: texts.optional() })],
      `"auto", a family (${TEMPLATE_FAMILIES.join(", ")}), or ${LAYOUT}`,
    )
    .default("auto")
    .describe("A [FIM template](providers.md#templates)."),
  trigger: oneOf(["auto", "manual"])
    .optional()
    .describe('`"auto"` or `"manual"`. Unset, typing calls a free provider, and `builtin` in place of a paid one.'),
  multiline: oneOf(["auto", "always", "never"])
    .default("auto")
    .describe('`auto` finishes the statement, or fills an empty body. `"always"` the block, `"never"` the line.'),
  max_tokens: whole(1, 32_768).default(512).describe("The longest reply."),
  max_lines: whole(1, 1000).default(100).describe("The longest suggestion."),
  context_budget: whole(1, 4_000_000)
    .default(32_768)
    .describe("The most characters in a prompt. A [slow or small model](speed.md#the-size-of-a-prompt) gets fewer."),
  timeout: whole(1, 3_600_000).default(30_000).describe("Milliseconds for a whole reply. Loading a model goes on."),
  debounce: z
    .union([z.literal("auto"), whole(0, 10_000)], '"auto" or milliseconds from 0 to 10000')
    .default("auto")
    .describe("Milliseconds between a key and the call. See [speed](speed.md#never-ask-twice)."),
  confidence: between(0, 1)
    .default(0.5)
    .describe(
      "How likely a line must be to [show automatically](speed.md#stay-quiet-when-unsure). `0` shows everything.",
    ),
  menu: flag
    .optional()
    .describe("Suggest in the editor's [completion menu](editors.md). Unset, only if it has no ghost text."),
  comments: flag.default(true).describe("Suggest automatically inside comments."),
  warm: flag.default(true).describe("Warm the prompt cache of llama-server or Ollama while it is idle."),
  builtin_first: flag.default(true).describe("Let `builtin` answer while a local model prefills a new place."),
});

const chat = section({
  provider: text.optional().describe("For [chat](chat.md) and [commands](commands.md). Completion's, if unset."),
  model: text.optional().describe("Completion's, if neither this nor the provider is set."),
  max_tokens: whole(1, 1_000_000).default(4096).describe("The longest reply, and at most half of the model's window."),
  context_budget: whole(1, 4_000_000).default(120_000).describe("The most characters in a prompt."),
  timeout: whole(1, 3_600_000).default(600_000).describe("Milliseconds for a whole reply."),
  tools: flag.default(true).describe("Let a model in chat read, list and search the workspace."),
  tries: whole(1, 20).default(3).describe("How often a change may be tried against the [checks](checks.md)."),
});

const nextEdit = section({
  enabled: flag.default(true).describe("Offer the next edit when a change is finished."),
  confidence: between(0, 1).default(0.6).describe("How likely an edit must be to show without your asking."),
  provider: text.optional().describe("A provider to call automatically. Unset, a model is called only when you ask."),
  model: text.optional().describe("That provider's model. Its name picks the prompt's format."),
  format: oneOf(["auto", "sweep", "zeta", "fim", "chat"]).default("auto").describe("The prompt's format."),
  trigger: oneOf(["auto", "manual"])
    .optional()
    .describe('`"auto"` or `"manual"`. Unset, a provider that costs money is called only when you ask.'),
});

const check = section({
  command: commandLine.optional().describe("A shell line, or arguments. A [usual check](checks.md) needs none."),
  globs: texts.optional().describe("Patterns as in `.gitignore`. It runs when a changed file matches; unset, always."),
  when: oneOf(["before", "after", "both"])
    .optional()
    .describe('`"before"` a change, `"after"` it, or `"both"`, the default.'),
  timeout: whole(1, 3_600_000).optional().describe("Milliseconds; two minutes by default."),
});

const history = section({
  enabled: flag.default(true).describe("Keep each project's [results](commands.md#history)."),
  max_entries: whole(1, 10_000).default(200).describe("How many, up to 50 MB."),
});

const context = section({
  imports: flag.default(true).describe("Imported definitions. [Context](context.md) describes each source."),
  edits: flag.default(true).describe("Recent edits."),
  buffers: flag.default(true).describe("Similar code from open buffers."),
  retrieval: flag.default(true).describe("Similar code from the workspace."),
  notes: flag.default(true).describe("`.bonk/context.md`."),
  tree: flag.default(false).describe("The names of nearby files."),
  style: flag.default(false).describe("Keep the [suggestions that you accept](cost.md#style-memory), as examples."),
});

const privacy = section({
  ignore: texts.default([]).describe("[Patterns](privacy.md) of files never to send. The lists of all sources add up."),
  redact: flag.default(true).describe("Mask secrets inside files."),
  local_only: flag.default(false).describe("Refuse any provider that is not on this machine."),
});

const budget = section({
  usd_per_day: dollars.optional().describe("The most to [spend](cost.md#limits) in a day, across all editors."),
  usd_per_month: dollars.optional().describe("The same, for a calendar month."),
  requests_per_minute: whole(1, 1_000_000)
    .optional()
    .describe("The most calls to a model from one editor. Setting it turns off cache warming and prefetch."),
});

export const settingsSchema = section({
  providers: z.record(z.string(), provider, "a table of providers by name").default({}),
  completion: completion.prefault({}),
  next_edit: nextEdit.prefault({}),
  chat: chat.prefault({}),
  checks: z
    .record(z.string(), z.union([flag, check], "true, false, or a table with a command"), "a table of checks by name")
    .default({}),
  history: history.prefault({}),
  context: context.prefault({}),
  privacy: privacy.prefault({}),
  budget: budget.prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;
export interface ProviderSettings extends z.output<typeof provider> {
  /** The folder that bonk runs in, if it is in a trusted project. `Configuration` sets it; no user can. */
  trustedFolder?: string;
}
export type TemplateFamily = (typeof TEMPLATE_FAMILIES)[number];

/** A model as the settings name it. What is left out is found, or taken by default. */
export interface ModelReference {
  provider?: string;
  model?: string;
}

export function parseModelReference(setting: z.output<typeof modelReference>): ModelReference {
  if (typeof setting !== "string") return setting;
  const [provider, ...model] = setting.split("/");
  return { provider, model: model.join("/") || undefined };
}
