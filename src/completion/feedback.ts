import { LRUCache } from "lru-cache";
import type { StyleMemory } from "../context/style.ts";
import { type Account, latencyOf } from "../usage/counts.ts";
import type { Meter } from "../usage/meter.ts";
import { commonPrefixLength } from "../workspace/text.ts";
import type { Cursor, Request } from "./request.ts";
import type { CreditedSuggestion } from "./suggestion.ts";

/** One suggestion as the user sees it, however many requests typing through it makes. */
interface Episode {
  account: Account;
  isShown: boolean;
  isAccepted: boolean;
}

interface Delivery extends Cursor {
  episode: Episode;
  /** Where `text` goes in the document: at the cursor, or left of it. */
  from: number;
  text: string;
  /** How much of `text` saves no key: it has been accepted, was in the buffer, or is the selected menu item's. */
  taken: number;
}

const MAX_DELIVERIES = 32;

/** Counts how suggestions are shown and accepted. Each gets an id, by which the editor refers to it. */
export class Feedback {
  readonly #deliveries = new LRUCache<number, Delivery>({ max: MAX_DELIVERIES });
  #lastId = 0;
  #editorReportsShowing = false;

  constructor(
    private readonly meter: Meter,
    private readonly style: StyleMemory,
  ) {}

  /**
   * Starts timing a request. Call the function returned whenever the suggestion grows: it gives the suggestion's id.
   */
  track({ document, offset, selected }: Request): (suggestion: CreditedSuggestion) => number {
    const start = performance.now();
    let id: number | undefined;
    return ({ range: { from }, text, provider, model }) => {
      const known = id && this.#deliveries.get(id);
      if (id && known) return Object.assign(known, { text }) && id;
      const account = { provider, model, language: document.language.id };
      const taken = selected?.text.length ?? commonPrefixLength(document.text.slice(from, offset), text);
      const delivery = { document, offset, from, text, taken, episode: { account, isShown: false, isAccepted: false } };
      const last = this.#deliveries.get(this.#lastId);
      if (last && continues(last, delivery)) delivery.episode = last.episode;
      else this.meter.ledger.add(account, latencyOf(performance.now() - start));
      id = ++this.#lastId;
      this.#deliveries.set(id, delivery);
      return id;
    };
  }

  /** Counts a suggestion as shown, if this editor never reports what it shows. */
  delivered(id: number): void {
    if (!this.#editorReportsShowing) this.#show(this.#deliveries.get(id)?.episode);
  }

  shown(id = this.#lastId): void {
    this.#editorReportsShowing = true;
    this.meter.totals.shown++;
    this.#show(this.#deliveries.get(id)?.episode);
  }

  /** `length` is unset when all of it is accepted. `typed` is how much of it was in the buffer already. */
  accepted(id = this.#lastId, length?: number, typed = 0): void {
    this.meter.totals[length === undefined ? "accepted" : "partlyAccepted"]++;
    const delivery = this.#deliveries.get(id);
    if (!delivery) return;
    const { episode, text } = delivery;
    const end = Math.min(length ?? text.length, text.length);
    // Accepting takes a key itself, which is not saved.
    const keystrokesSaved = Math.max(0, [...text.slice(Math.max(delivery.taken, typed), end)].length - 1);
    this.#show(episode);
    this.meter.ledger.add(episode.account, { accepted: episode.isAccepted ? 0 : 1, keystrokesSaved });
    episode.isAccepted = true;
    delivery.taken = Math.max(delivery.taken, end);
    if (end === text.length) void this.style.remember(delivery.document, delivery.from, text);
  }

  #show(episode: Episode | undefined): void {
    if (!episode || episode.isShown) return;
    episode.isShown = true;
    this.meter.ledger.add(episode.account, { shown: 1 });
  }
}

/** Whether `next` is what remains of `last` after the user typed some of it. */
function continues(last: Delivery, next: Delivery): boolean {
  if (last.document !== next.document || last.episode.account.model !== next.episode.account.model) return false;
  if (next.offset < last.offset || last.taken === last.text.length) return false;
  if (next.offset > last.offset && next.offset >= last.from + last.text.length) return false;
  const start = Math.min(last.from, next.from);
  const [before = "", after = ""] = [last, next].map((it) => next.document.text.slice(start, it.from) + it.text);
  return after.startsWith(before) || before.startsWith(after);
}
