import { expect, test } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { type Need, route } from "../../src/providers/router.ts";

const COMPLETION = {
  provider: "ollama",
  model: "small",
  filetypes: { sh: "llamacpp/shell" },
  fallback: ["groq", { model: "tiny" }],
};
const FALLBACKS = ["groq/", "ollama/tiny"];
const python: Need = { purpose: "completion", languageId: "python", trialTurn: 3 };
const chat = (...preferred: object[]): Need => ({ purpose: "chat", preferred });

function chain(settings: object, need: Need) {
  return route(settingsSchema.parse(settings), need).map(({ provider = "detect", model = "", endpoints }) =>
    Array.isArray(endpoints) ? `${provider}/${model}` : endpoints.message,
  );
}

test.each<[string, object, Need, unknown[]]>([
  ["completion, then its fallbacks", {}, python, ["ollama/small", ...FALLBACKS]],
  ["chat with no model of its own, as completion", {}, chat({}), ["ollama/small", ...FALLBACKS]],
  ["chat's own model, with no fallback", { chat: { model: "big" } }, chat({}), ["ollama/big"]],
  ["a command's model before chat's", { chat: { model: "big" } }, chat({}, { provider: "groq" }), ["groq/"]],
  ["a model whose name says whose it is", {}, chat({ model: "claude-x" }), ["anthropic/claude-x"]],
  ["a trial's turn", { completion: { trial: ["ollama/a", "ollama/b"] } }, python, ["ollama/b"]],
  ["detection, when nothing is named", { completion: {} }, python, ["detect/"]],
  [
    "the reason, in place of a provider that local_only forbids",
    { privacy: { local_only: true } },
    python,
    ["ollama/small", expect.stringContaining("local_only refuses groq"), "ollama/tiny"],
  ],
])("routes to %s", (_, settings, need, expected) => {
  expect(chain({ completion: COMPLETION, ...settings }, need)).toEqual(expected);
});
