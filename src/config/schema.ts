import * as z from "zod";

const PROVIDER_TYPES = ["builtin", "ollama", "llamacpp", "anthropic", "openai"] as const;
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

// Each `error` finishes the sentence "KEY must be …".
const text = z.string("a non-empty string").min(1, "a non-empty string");
const texts = z.array(text, "a list of strings");
const flag = z.boolean("true or false");
const whole = (min: number, max: number) => {
  const error = `a whole number from ${min} to ${max}`;
  return z.int(error).min(min, error).max(max, error);
};
const oneOf = <const T extends readonly string[]>(values: T) =>
  z.enum(values, `one of ${values.map((value) => `"${value}"`).join(", ")}`);
const section = <T extends z.ZodRawShape>(shape: T) => z.strictObject(shape, "a table of settings");
const dollars = z.number("a number of dollars").min(0, "a number of dollars");

const LAYOUT = "a layout that holds {prefix} and {suffix} once each";
const layout = z
  .string(LAYOUT)
  .refine((value) => value.split("{prefix}").length === 2 && value.split("{suffix}").length === 2, LAYOUT);

const provider = section({
  type: oneOf(PROVIDER_TYPES).optional(),
  url: z.url({ protocol: /^https?$/, error: "an address such as http://127.0.0.1:8012" }).optional(),
  api_key: text.optional(),
  api_key_env: text.optional(),
  api_key_command: z.union([text, texts.min(1)], "a shell command, or a list of arguments").optional(),
  headers: z.record(z.string(), z.string("a string"), "a table of strings").optional(),
  paid: flag.optional(),
});

const completion = section({
  provider: text.optional(),
  model: text.optional(),
  mode: oneOf(["auto", "fim", "chat"]).default("auto"),
  template: z
    .union(
      [z.enum(["auto", ...TEMPLATE_FAMILIES]), layout, section({ layout, stop: texts.optional() })],
      `"auto", a family (${TEMPLATE_FAMILIES.join(", ")}), or ${LAYOUT}`,
    )
    .default("auto"),
  trigger: oneOf(["auto", "manual"]).optional(),
  multiline: oneOf(["auto", "always", "never"]).default("auto"),
  max_tokens: whole(1, 32_768).default(512),
  max_lines: whole(1, 1000).default(100),
  context_budget: whole(1, 4_000_000).default(32_768),
  timeout: whole(1, 3_600_000).default(30_000),
  debounce: z.union([z.literal("auto"), whole(0, 10_000)], '"auto" or milliseconds from 0 to 10000').default("auto"),
  confidence: z
    .number("a number from 0 to 1")
    .min(0, "a number from 0 to 1")
    .max(1, "a number from 0 to 1")
    .default(0.5),
  comments: flag.default(true),
  warm: flag.default(true),
});

export const settingsSchema = section({
  providers: z.record(z.string(), provider, "a table of providers by name").default({}),
  completion: completion.prefault({}),
  chat: section({ provider: text.optional(), model: text.optional() }).prefault({}),
  context: section({
    imports: flag.default(true),
    edits: flag.default(true),
    buffers: flag.default(true),
    retrieval: flag.default(true),
    notes: flag.default(true),
    tree: flag.default(false),
  }).prefault({}),
  privacy: section({
    ignore: texts.default([]),
    redact: flag.default(true),
    local_only: flag.default(false),
  }).prefault({}),
  budget: section({
    usd_per_day: dollars.optional(),
    usd_per_month: dollars.optional(),
    requests_per_minute: whole(1, 1_000_000).optional(),
  }).prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;
export type ProviderSettings = z.output<typeof provider>;
export type ProviderType = (typeof PROVIDER_TYPES)[number];
export type TemplateFamily = (typeof TEMPLATE_FAMILIES)[number];
