import type { Draft } from "./draft.ts";
import { adapt, type Match, match } from "./match.ts";
import type { Surroundings } from "./surroundings.ts";
import { endsLine, isWord, type TokenList, tokenId } from "./tokens.ts";
import type { WorkspaceIndex } from "./workspace-index.ts";

const MAX_NEAR_HITS = 200;
/** Tokens this close to the cursor are candidates whatever comes before them. */
const CLOSE = 40;
const ADAPTED_HITS = 5;
const MAX_TOKEN_BYTES = 120;

export interface Sources {
  buffer: Surroundings;
  workspace: WorkspaceIndex;
  hidden: Set<string>;
}

/** The places, in the buffer or in the workspace, that speak for a token. */
export class Tally {
  any = 0;
  after1 = 0;
  after2 = 0;
  after4 = 0;
  sameStart = 0;
  sameShape = 0;
  weight = 0;
  exact = 0;
  likeness = 0;
  above = 0;
  below = 0;
  /** The most that any one place agrees on both sides. */
  flanked = 0;

  add({ exact, likeness, sameStart, sameShape, above, below }: Match, weight: number): void {
    this.any++;
    if (exact >= 1) this.after1++;
    if (exact >= 2) this.after2++;
    if (exact >= 4) this.after4++;
    if (sameStart) this.sameStart++;
    if (sameShape) this.sameShape++;
    this.weight += weight;
    this.exact = Math.max(this.exact, exact);
    this.likeness = Math.max(this.likeness, likeness);
    this.above = Math.max(this.above, above);
    this.below = Math.max(this.below, below);
    this.flanked = Math.max(this.flanked, Math.min(above, below));
  }
}

/** A place where a token stands. */
export interface Hit {
  tokens: TokenList;
  at: number;
  match: Match;
  weight: number;
  /** In tokens from the cursor. */
  distance: number;
  /** Absent for the live buffer. */
  path: string | undefined;
}

export class Support {
  readonly buffer = new Tally();
  readonly workspace = new Tally();
  /** Parallel code whose name becomes this token once adapted. */
  readonly adapted = new Tally();
  /** The workspace file, if any, that holds the weightiest of that code. */
  adaptedFrom: string | undefined;
  /** The weight of the places where this token would be adapted into another. */
  replaced = 0;
  /** The weightiest place, which the token's text is read from. */
  witness: Hit | undefined;
  /** The text of a token that may stand nowhere: an adapted name, or what was typed. */
  coined: string | undefined;

  get weight(): number {
    return this.buffer.weight + this.workspace.weight + 2 * this.adapted.weight;
  }
}

/** Everything that the buffer and the workspace say about the next token of a draft. */
export class Evidence {
  readonly byToken = new Map<number, Support>();
  readonly total = new Support();
  private readonly parallels: Hit[] = [];
  private readonly buffer: Surroundings;

  constructor(
    private readonly draft: Draft,
    { buffer, workspace, hidden }: Sources,
  ) {
    const { near, gap, far } = buffer;
    this.buffer = buffer;
    const reach = Math.max(gap, near.length - gap);
    for (let distance = 1; distance < reach && this.total.buffer.any < MAX_NEAR_HITS; distance++) {
      if (distance < gap) this.consider(near, gap - distance, distance);
      if (gap + distance < near.length) this.consider(near, gap + distance, distance);
    }
    for (let at = 1; at < far.length; at++) this.consider(far, at, 3000);
    workspace.find(draft, hidden, (tokens, at, path) => this.count(tokens, at, 10_000, path));
    for (const hit of this.parallels) this.countAdapted(hit);
    if (draft.partial.length > 0) this.coin(draft.partial.toString());
  }

  private consider(tokens: TokenList, at: number, distance: number): void {
    const { ids, partial } = this.draft;
    const previous = ids[ids.length - 1] as number;
    const theirs = tokens.ids[at - 1] as number;
    const follows = theirs === previous || (isWord(previous) && at > 1 && tokens.ids[at - 2] === ids[ids.length - 2]);
    if (partial.length > 0 ? tokens.startsWith(at, partial) : follows || distance < CLOSE) {
      this.count(tokens, at, distance, undefined);
    } else if (follows && isWord(tokens.ids[at] as number)) {
      this.keepParallel(this.hit(tokens, at, distance, undefined));
    }
  }

  private hit(tokens: TokenList, at: number, distance: number, path: string | undefined): Hit {
    const found = match(this.draft, this.buffer, tokens, at);
    return { tokens, at, match: found, weight: weigh(found, distance), distance, path };
  }

  private count(tokens: TokenList, at: number, distance: number, path: string | undefined): void {
    const id = tokens.ids[at] as number;
    const previous = this.draft.ids[this.draft.ids.length - 1] as number;
    const size = tokens.size(at + 1) - tokens.size(at);
    // Words and punctuation alternate within a line.
    if (size === 0 || size > MAX_TOKEN_BYTES || (!endsLine(previous) && isWord(previous) === isWord(id))) return;
    const hit = this.hit(tokens, at, distance, path);
    const { match, weight } = hit;
    const support = this.supportFor(id);
    (path === undefined ? support.buffer : support.workspace).add(match, weight);
    (path === undefined ? this.total.buffer : this.total.workspace).add(match, weight);
    if (weight > (support.witness?.weight ?? 0)) support.witness = hit;
    if (isWord(id) && match.exact > (path === undefined ? 0 : 2)) this.keepParallel(hit);
  }

  private keepParallel(hit: Hit): void {
    const { parallels } = this;
    if (hit.weight <= (parallels[ADAPTED_HITS - 1]?.weight ?? 0)) return;
    const rank = parallels.findIndex(({ weight }) => weight < hit.weight);
    parallels.splice(rank < 0 ? parallels.length : rank, 0, hit);
    if (parallels.length > ADAPTED_HITS) parallels.pop();
  }

  private countAdapted({ tokens, at, match, weight, path }: Hit): void {
    const name = adapt(this.draft, this.buffer, tokens, at);
    if (name === tokens.text(at)) return;
    const original = this.byToken.get(tokens.ids[at] as number);
    if (original) original.replaced += weight;
    if (!name.startsWith(this.draft.partial.toString())) return;
    const support = this.coin(name);
    if (support.adapted.any === 0) support.adaptedFrom = path;
    support.adapted.add(match, weight);
    this.total.adapted.add(match, weight);
  }

  private coin(text: string): Support {
    const support = this.supportFor(tokenId(text));
    support.coined = text;
    return support;
  }

  private supportFor(id: number): Support {
    let support = this.byToken.get(id);
    if (!support) {
      support = new Support();
      this.byToken.set(id, support);
    }
    return support;
  }
}

function weigh({ likeness, sameShape, above, below }: Match, distance: number): number {
  return (
    Math.exp(1.5 * likeness + 0.3 * Math.sqrt(above) + 0.6 * Math.sqrt(below) + Number(sameShape)) *
    (0.3 + 100 / (distance + 40))
  );
}
