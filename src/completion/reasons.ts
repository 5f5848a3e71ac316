import type { Reason } from "./suggestion.ts";

const MANUAL = 'completion.trigger is "manual": ask for a suggestion to get one.';
const NO_PREDICTION = "Nothing in the workspace predicts this line with confidence.";

const SENTENCES = {
  "in-secret": "The cursor is in what looks like a secret (privacy.redact).",
  "in-comment": "The cursor is in a comment, and completion.comments is off.",
  "manual-trigger": MANUAL,
  "no-prediction": NO_PREDICTION,
  "nothing-to-add": "The model had nothing to add here.",
  "low-confidence":
    "The model is unsure here. Ask for a suggestion to see its best guess, or lower completion.confidence.",
  "no-alternative": "The model has no other suggestion here.",
  "model-refused": "The model refused to complete this.",
  mismatch: "The model's suggestion did not fit what is typed.",
};

/** The status message for a request that showed nothing. */
export function describeReason(reason: Reason): string {
  switch (reason.code) {
    case "settings-problem":
      return `Nothing is sent until this is fixed: ${reason.problem}`;
    case "ignored-file":
      return `This file is ignored: ${reason.exclusion}.`;
    case "file-too-large":
      return `This file is too large: the limit is ${withCommas(reason.limit)} characters.`;
    case "line-too-long":
      return `This line is too long: the limit is ${withCommas(reason.limit)} characters.`;
    case "paid-provider-waits":
      return `${NO_PREDICTION} ${reason.provider} costs money, so ${MANUAL}`;
    default:
      return SENTENCES[reason.code];
  }
}

/** `toLocaleString` would load locale data, which delays a keystroke. */
function withCommas(value: number): string {
  return String(value).replace(/\B(?=(?:\d{3})+$)/g, ",");
}
