import type { Workspace } from "../workspace/workspace.ts";
import type { Target } from "./commands/target.ts";

const ANY_MASK = /__MASKED(?:_\d+)?__/g;

/** A target's text with each secret under a numbered mask, and the way back for what a model makes of it. */
export class SecretMap {
  readonly masked: string;
  readonly #secrets: string[] = [];
  readonly #original: string;

  constructor(workspace: Workspace, { document, from, to }: Target) {
    this.#original = document.text.slice(from, to);
    this.masked = workspace.excerpt(document, from, to, document.text, (secret) => {
      if (!this.#secrets.includes(secret)) this.#secrets.push(secret);
      return this.#maskOf(this.#secrets.indexOf(secret));
    });
  }

  /** Undefined if it holds a mask that stands for nothing in the target. */
  restore(text: string): string | undefined {
    const secrets = new Map(this.#secrets.map((secret, i) => [this.#maskOf(i), secret]));
    const known = (mask: string): string | undefined =>
      secrets.get(mask) ?? (this.#original.includes(mask) ? mask : undefined);
    const strays = text.replace(ANY_MASK, (mask) => (known(mask) ? "" : mask)).match(/__MASKED\w*/g) ?? [];
    return strays.every((it) => this.#original.includes(it))
      ? text.replace(ANY_MASK, (mask) => known(mask) ?? mask)
      : undefined;
  }

  /** Past any number that the text itself uses. */
  #maskOf(index: number): string {
    const taken = [...this.#original.matchAll(/__MASKED_(\d+)__/g)].reduce(
      (most, it) => Math.max(most, Number(it[1])),
      0,
    );
    return `__MASKED_${taken + index + 1}__`;
  }
}

export const MASK_LOST = "The reply holds a masked secret that can't be put back.";
