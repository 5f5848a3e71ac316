import type { Workspace } from "../workspace/workspace.ts";
import type { Target } from "./commands/target.ts";

/** A mask, or a damaged one such as `__MASKED_1`. */
const ANY_MASK = /__MASKED(?:(?:_\d+)?__|\w*)/g;

/** A target's text with each secret under a numbered mask, so that the secrets can be put back into a model's reply. */
export class SecretMap {
  readonly masked: string;
  /** The text behind each mask. A mask that was in the target's own text maps to itself. */
  readonly #originals: Map<string, string>;

  constructor(workspace: Workspace, { document, from, to }: Target) {
    const ownMasks = document.text.slice(from, to).match(ANY_MASK) ?? [];
    this.#originals = new Map(ownMasks.map((mask) => [mask, mask]));
    const masks = new Map<string, string>();
    let number = ownMasks.reduce(
      (most, mask) => Math.max(most, Number(/^__MASKED_(\d{1,9})__$/.exec(mask)?.[1] ?? 0)),
      0,
    );
    this.masked = workspace.excerpt(document, from, to, document.text, (secret) => {
      const mask = masks.get(secret) ?? `__MASKED_${++number}__`;
      masks.set(secret, mask);
      this.#originals.set(mask, secret);
      return mask;
    });
  }

  /** `text` with the secrets put back. Undefined if it holds a mask that stands for nothing in the target. */
  restore(text: string): string | undefined {
    if (text.match(ANY_MASK)?.some((mask) => !this.#originals.has(mask))) return undefined;
    return text.replace(ANY_MASK, (mask) => this.#originals.get(mask) ?? mask);
  }
}

export const MASK_LOST = "The reply holds a masked secret that can't be put back.";
