import type { LinePrefix } from "./line-prefix.ts";
import { adapt, type ContextMatch, match } from "./match.ts";
import type { BufferTokens } from "./surroundings.ts";
import { endsLine, isWord, type TokenList, tokenId } from "./tokens.ts";
import type { WorkspaceIndex } from "./workspace-index.ts";

const MAX_NEAR_HITS = 200;
/** Tokens this close to the cursor are candidates whatever comes before them. */
const CLOSE = 40;
const ADAPTED_HITS = 5;
const MAX_TOKEN_BYTES = 120;

export interface TokenSources {
  buffer: BufferTokens;
  workspace: WorkspaceIndex;
  hidden: Set<string>;
}

/** Counts the occurrences of a candidate token, by how well their context matches the cursor's. */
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
  /** The best match of any one occurrence both above and below. */
  flanked = 0;

  add({ exact, likeness, sameStart, sameShape, above, below }: ContextMatch, weight: number): void {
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

/** One occurrence of a token. */
export interface Hit {
  tokens: TokenList;
  at: number;
  match: ContextMatch;
  weight: number;
  /** The distance from the cursor, in tokens. */
  distance: number;
  /** The file that holds it. Undefined for the open buffer. */
  path: string | undefined;
}

export class Support {
  readonly buffer = new Tally();
  readonly workspace = new Tally();
  /** Occurrences in similar lines whose name becomes this token once renamed to fit the cursor's line. */
  readonly adapted = new Tally();
  /** The workspace file, if any, that holds the best of those occurrences. */
  adaptedFrom: string | undefined;
  /** The weight of the occurrences at which this token would be renamed to another. */
  replaced = 0;
  /** The occurrence with the greatest weight. The token's text is read from it. */
  bestHit: Hit | undefined;
  /** The text of a token that may occur nowhere: a renamed name, or what was typed. */
  novelText: string | undefined;

  get weight(): number {
    return this.buffer.weight + this.workspace.weight + 2 * this.adapted.weight;
  }
}

/** Collects, from the buffer and the workspace, the occurrences of each token that could come next. */
export class Evidence {
  readonly byToken = new Map<number, Support>();
  readonly total = new Support();
  private readonly parallels: Hit[] = [];
  private readonly buffer: BufferTokens;

  constructor(
    private readonly prefix: LinePrefix,
    { buffer, workspace, hidden }: TokenSources,
  ) {
    const { near, gap, far } = buffer;
    this.buffer = buffer;
    const reach = Math.max(gap, near.length - gap);
    for (let distance = 1; distance < reach && this.total.buffer.any < MAX_NEAR_HITS; distance++) {
      if (distance < gap) this.consider(near, gap - distance, distance);
      if (gap + distance < near.length) this.consider(near, gap + distance, distance);
    }
    for (let at = 1; at < far.length; at++) this.consider(far, at, 3000);
    workspace.find(prefix, hidden, (tokens, at, path) => this.count(tokens, at, 10_000, path));
    for (const hit of this.parallels) this.countAdapted(hit);
    if (prefix.partial.length > 0) this.addNovel(prefix.partial.toString());
  }

  private consider(tokens: TokenList, at: number, distance: number): void {
    const { ids, partial } = this.prefix;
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
    const found = match(this.prefix, this.buffer, tokens, at);
    return { tokens, at, match: found, weight: weigh(found, distance), distance, path };
  }

  private count(tokens: TokenList, at: number, distance: number, path: string | undefined): void {
    const id = tokens.ids[at] as number;
    const previous = this.prefix.ids[this.prefix.ids.length - 1] as number;
    const size = tokens.size(at + 1) - tokens.size(at);
    // Words and punctuation alternate within a line.
    if (size === 0 || size > MAX_TOKEN_BYTES || (!endsLine(previous) && isWord(previous) === isWord(id))) return;
    const hit = this.hit(tokens, at, distance, path);
    const { match, weight } = hit;
    const support = this.supportFor(id);
    (path === undefined ? support.buffer : support.workspace).add(match, weight);
    (path === undefined ? this.total.buffer : this.total.workspace).add(match, weight);
    if (weight > (support.bestHit?.weight ?? 0)) support.bestHit = hit;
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
    const name = adapt(this.prefix, this.buffer, tokens, at);
    if (name === tokens.text(at)) return;
    const original = this.byToken.get(tokens.ids[at] as number);
    if (original) original.replaced += weight;
    if (!name.startsWith(this.prefix.partial.toString())) return;
    const support = this.addNovel(name);
    if (support.adapted.any === 0) support.adaptedFrom = path;
    support.adapted.add(match, weight);
    this.total.adapted.add(match, weight);
  }

  private addNovel(text: string): Support {
    const support = this.supportFor(tokenId(text));
    support.novelText = text;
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

function weigh({ likeness, sameShape, above, below }: ContextMatch, distance: number): number {
  return (
    Math.exp(1.5 * likeness + 0.3 * Math.sqrt(above) + 0.6 * Math.sqrt(below) + Number(sameShape)) *
    (0.3 + 100 / (distance + 40))
  );
}
