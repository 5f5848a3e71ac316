import type { Settings, TemplateFamily } from "../config/schema.ts";

/** How one family of models is asked to fill in the middle. */
export interface Template {
  family: TemplateFamily | "custom";
  /** The prompt, with `{prefix}` and `{suffix}` as placeholders. */
  layout: string;
  /** The heading of each file. Without one, other files go into the prefix as comments. */
  file?: { heading: string; inPrefix?: boolean };
  /** Every control token. The first three end a reply most often; some services take no more than four stops. */
  tokens: string[];
}

interface Family extends Template {
  /** Tokens that distinguish this family from the later ones in `FAMILIES`. */
  signature: string[];
  names: RegExp;
}

const PIPES = ["<|fim_prefix|>", "<|fim_suffix|>", "<|fim_middle|>"];
const PIPES_LAYOUT = "<|fim_prefix|>{prefix}<|fim_suffix|>{suffix}<|fim_middle|>";
const ANGLES = ["<fim_prefix>", "<fim_suffix>", "<fim_middle>"];
const ANGLES_LAYOUT = "<fim_prefix>{prefix}<fim_suffix>{suffix}<fim_middle>";

const FAMILIES: Family[] = [
  {
    family: "qwen",
    layout: PIPES_LAYOUT,
    file: { heading: "<|file_sep|>{path}\n" },
    tokens: ["<|endoftext|>", "<|file_sep|>", "<|fim_pad|>", "<|im_end|>", "<|im_start|>", "<|repo_name|>", ...PIPES],
    signature: ["<|fim_prefix|>", "<|file_sep|>"],
    names: /qwen.*coder/i,
  },
  {
    family: "codegemma",
    layout: PIPES_LAYOUT,
    file: { heading: "<|file_separator|>{path}\n" },
    tokens: ["<|file_separator|>", "<end_of_turn>", "<eos>", ...PIPES],
    signature: ["<|fim_prefix|>", "<|file_separator|>"],
    names: /codegemma/i,
  },
  {
    family: "granite",
    layout: PIPES_LAYOUT,
    tokens: ["<|end_of_text|>", "<|fim_pad|>", ...PIPES],
    signature: ["<|fim_prefix|>"],
    names: /granite-?4/i,
  },
  {
    family: "starcoder2",
    layout: ANGLES_LAYOUT,
    file: { heading: "<file_sep>{path}\n" },
    tokens: ["<|endoftext|>", "<file_sep>", "<repo_name>", ...ANGLES],
    signature: ["<fim_prefix>", "<file_sep>"],
    names: /starcoder-?2/i,
  },
  {
    family: "starcoder",
    layout: ANGLES_LAYOUT,
    tokens: ["<|endoftext|>", ...ANGLES],
    signature: ["<fim_prefix>"],
    names: /starcoder|stable-?code/i,
  },
  {
    family: "codellama",
    layout: "<PRE> {prefix} <SUF>{suffix} <MID>",
    tokens: ["<EOT>", "<PRE>", "<SUF>", "<MID>"],
    signature: ["<PRE>"],
    names: /code-?llama/i,
  },
  {
    family: "deepseek",
    layout: "<｜fim▁begin｜>{prefix}<｜fim▁hole｜>{suffix}<｜fim▁end｜>",
    tokens: ["<｜end▁of▁sentence｜>", "<｜fim▁begin｜>", "<｜fim▁hole｜>", "<｜fim▁end｜>"],
    signature: ["<｜fim▁begin｜>"],
    names: /deepseek-?coder/i,
  },
  {
    family: "codestral",
    layout: "[SUFFIX]{suffix}[PREFIX]{prefix}",
    file: { heading: "\n+++++ {path}\n", inPrefix: true },
    tokens: ["\n+++++ ", "[PREFIX]", "[SUFFIX]"],
    signature: ["[SUFFIX]"],
    names: /codestral/i,
  },
  {
    family: "seed",
    layout: "<[fim-suffix]>{suffix}<[fim-prefix]>{prefix}<[fim-middle]>",
    file: { heading: "<filename>{path}\n" },
    tokens: ["<[end▁of▁sentence]>", "<filename>", "<[fim-suffix]>", "<[fim-prefix]>", "<[fim-middle]>"],
    signature: ["<[fim-prefix]>"],
    names: /seed-?coder/i,
  },
  {
    family: "glm",
    layout: "<|code_prefix|>{prefix}<|code_suffix|>{suffix}<|code_middle|>",
    tokens: ["<|endoftext|>", "<|code_prefix|>", "<|code_suffix|>", "<|code_middle|>"],
    signature: ["<|code_prefix|>"],
    names: /glm-?4|codegeex-?4/i,
  },
];

/** The template that a model's name suggests, for a server that gives no better information. */
export function templateByName(model: string): Template | undefined {
  return FAMILIES.find((it) => it.names.test(model));
}

/** The family whose markers a server's own prompt template uses. `hint` tells apart those that share markers. */
export function templateByMarkers(serverTemplate: string, hint: string): Template | undefined {
  const fitting = FAMILIES.filter((it) => serverTemplate.includes(it.signature[0] ?? ""));
  return fitting.find((it) => it.names.test(hint)) ?? fitting.at(-1);
}

/**
 * Finds a model's template from its vocabulary: each of a family's markers must be a single token. `tokenize` gives
 * nothing if the server can't tokenize.
 */
export async function templateInVocabulary(
  tokenize: (text: string) => Promise<unknown[] | undefined>,
): Promise<Template | undefined> {
  for (const family of FAMILIES) {
    const tokens = await tokenize(family.signature.join(""));
    if (!tokens) return undefined;
    if (tokens.length === family.signature.length) return family;
  }
  return undefined;
}

export function templateFromSetting(setting: Settings["completion"]["template"]): Template | undefined {
  if (setting === "auto") return undefined;
  const family = FAMILIES.find((it) => it.family === setting);
  if (family) return family;
  const { layout, stop = [] } = typeof setting === "string" ? { layout: setting } : setting;
  const markers = layout.split(/\{(?:prefix|suffix)\}/).map((marker) => marker.trim());
  return { family: "custom", layout, tokens: [...stop, ...markers.filter((marker) => marker.length > 2)] };
}
