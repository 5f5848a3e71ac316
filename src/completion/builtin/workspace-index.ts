import type { LinePrefix } from "./line-prefix.ts";
import { bucketOf, LOOKUPS, SAME_LINE, SHARD_TOKENS, Shard, type StoredFile } from "./shard.ts";
import { endsLine, TokenList } from "./tokens.ts";

/** The index takes 34 MB when all its shards are in use. */
const MAX_SHARDS = 36;

// Bounds on one lookup, which keep a step's cost level however common its tokens are.
const MAX_HITS = 32;
const MAX_LINKS_IN_SHARD = 128;
const MAX_LINKS = 400;
/** Each shard costs cache misses, so the far ones get only the lookup that finds a repeated line. */
const NEAR_SHARDS = 10;

/** The workspace's files as tokens. Once it is full it keeps what it has, so the first files learned win. */
export class WorkspaceIndex {
  private readonly shards: Shard[] = [];
  private readonly files = new Map<string, StoredFile>();
  private readonly incoming = new TokenList(SHARD_TOKENS);

  /** The size of the index, in tokens. */
  get size(): number {
    return this.shards.reduce((sum, shard) => sum + shard.tokens.length, 0);
  }

  learn(path: string, text: string): void {
    const { incoming } = this;
    const former = this.files.get(path)?.shard;
    this.forget(path);
    incoming.length = 0;
    incoming.append(text);
    let count = incoming.length;
    const shard = [former, ...this.shards].find((shard) => shard?.fits(incoming, count)) ?? this.grow() ?? former;
    if (!shard) return;
    // A file that has outgrown a full index keeps as many lines as there is room for.
    while (!shard.fits(incoming, count) || !endsLine(incoming.ids[count - 1] as number)) count--;
    this.files.set(path, shard.add(path, incoming, count));
  }

  forget(path: string): void {
    const file = this.files.get(path);
    file?.shard.remove(file);
    this.files.delete(path);
  }

  /** Visits, once each, tokens that could come next in `prefix`, outside the `hidden` files. */
  find(prefix: LinePrefix, hidden: Set<string>, visit: (tokens: TokenList, at: number, path: string) => void): void {
    const { ids, partial } = prefix;
    const previous = ids.at(-1) as number;
    const seen = new Set<number>();
    LOOKUPS.forEach((lookup, kind) => {
      if (lookup.before === 0 && partial.length < lookup.own) return;
      const bucket = bucketOf(lookup, ids, ids.length, partial, 0);
      const enough = seen.size + MAX_HITS;
      const shards = Math.min(this.shards.length, lookup === SAME_LINE ? MAX_SHARDS : NEAR_SHARDS);
      let budget = MAX_LINKS;
      for (let number = 0; number < shards; number++) {
        const shard = this.shards[number] as Shard;
        const { tokens } = shard;
        const { heads, links } = shard.chains[kind] as Shard["chains"][number];
        const floor = Math.max(0, budget - MAX_LINKS_IN_SHARD);
        for (let at = heads[bucket] as number; at > 0 && budget > floor; at = links[at] as number, budget--) {
          if (lookup.before > 0 && !alike(tokens.ids[at - 1] as number, previous)) continue;
          if (!tokens.startsWith(at, partial) || seen.has(number * SHARD_TOKENS + at)) continue;
          const { path } = shard.fileAt(at);
          if (hidden.has(path)) continue;
          visit(tokens, at, path);
          if (seen.add(number * SHARD_TOKENS + at).size === enough) return;
        }
      }
    });
  }

  private grow(): Shard | undefined {
    if (this.shards.length === MAX_SHARDS) return undefined;
    this.shards.push(new Shard());
    return this.shards.at(-1);
  }
}

const alike = (a: number, b: number): boolean => a === b || (endsLine(a) && endsLine(b));
