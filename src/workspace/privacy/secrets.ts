import type { Language } from "../languages/language.ts";
import { lineEnd, lineStart } from "../text.ts";
import { assignedSecrets } from "./secrets/assignments.ts";
import { blockSecrets, MAX_BLOCK_CHARS } from "./secrets/blocks.ts";
import { formatSecrets } from "./secrets/formats.ts";
import { kubernetesSecrets } from "./secrets/kubernetes.ts";
import type { SecretRange } from "./secrets/lines.ts";
import { secretNames } from "./secrets/names.ts";
import { pairedSecrets } from "./secrets/pairs.ts";
import { privateKeyBodies } from "./secrets/private-keys.ts";

/** The text that replaces a secret. It is a plain word, so the code around it still parses. */
export const MASK = "__MASKED__";

/** Outside a block, a value starts at most this many characters from its name. */
const MAX_NAME_DISTANCE = 400;

/**
 * The secrets that touch `from`–`to`, in order and without overlaps.
 *
 * Each rule starts from an anchor (a name, a key's header), reads the whole text around it, and reports secrets only
 * within a fixed distance of it. Trying every anchor within that distance of the slice's lines therefore gives the same
 * result as masking the whole text, at a cost that doesn't depend on the text's size.
 */
function secretsIn(text: string, language: Language, from: number, to: number): SecretRange[] {
  const [top, bottom] = [lineStart(text, from), lineEnd(text, to)];
  const found = [
    ...formatSecrets(text, top, bottom),
    ...privateKeyBodies(text, top, bottom),
    ...kubernetesSecrets(text, top, bottom),
  ];
  for (const name of secretNames(text, top - MAX_BLOCK_CHARS, bottom + MAX_NAME_DISTANCE)) {
    found.push(...blockSecrets(text, name, language));
    if (name.end < top - MAX_NAME_DISTANCE) continue;
    for (const range of [...assignedSecrets(text, name, language), ...pairedSecrets(text, name, language)])
      if (range[0] - name.end <= MAX_NAME_DISTANCE && name.end - range[0] < MAX_NAME_DISTANCE) found.push(range);
  }
  return merged(found).filter(([start, end]) => end >= from && start < to);
}

function merged(ranges: SecretRange[]): SecretRange[] {
  const result: SecretRange[] = [];
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else result.push([start, end]);
  }
  return result;
}

/** A slice of `text` with its keys, tokens and passwords replaced by `MASK`. No line break is added or removed. */
export function maskSecrets(
  text: string,
  language: Language,
  from = 0,
  to = text.length,
  maskOf: (secret: string) => string = () => MASK,
): string {
  let masked = "";
  let done = from;
  for (const range of secretsIn(text, language, from, to)) {
    const [start, end] = [Math.max(range[0], from), Math.min(range[1], to)];
    if (start >= end) continue;
    masked += text.slice(done, start) + maskOf(text.slice(start, end));
    done = end;
  }
  return masked + text.slice(done, to);
}

/** Whether the character before `offset` is part of a secret. */
export function endsInSecret(text: string, language: Language, offset: number): boolean {
  return secretsIn(text, language, offset, offset).length > 0;
}
