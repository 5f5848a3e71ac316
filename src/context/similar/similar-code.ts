import { statOf } from "../../util/text-file.ts";
import type { Document } from "../../workspace/document.ts";
import type { FileIndex } from "../../workspace/index/file-index.ts";
import { placeOf } from "../../workspace/index/places.ts";
import { eachTerm, hashOf, termsOf } from "../../workspace/index/terms.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Language } from "../../workspace/languages/language.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { ChunkTable, type StoredChunk, TERMS_PER_CHUNK } from "./chunk-table.ts";
import { chunksOf } from "./chunks.ts";
import { queryAt } from "./query.ts";

export interface EnabledSources {
  buffers: boolean;
  retrieval: boolean;
}

const MAX_SNIPPETS = 3;
const MAX_FINALISTS = 6;
/** A chunk is similar when it holds this share of the weight of the terms around the cursor, and this much in all. */
const MIN_SHARE = 0.28;
const MIN_WEIGHT = 0.3;
/** The terms of a chosen chunk have their weights multiplied by this, which keeps near copies out. */
const SHOWN_WEIGHT = 0.5;

/** Languages whose files are examples for one another. */
const EXAMPLE_FAMILIES = [
  ["typescript", "typescriptreact", "javascript", "vue", "svelte"],
  ["c", "cpp"],
  ["css", "scss", "less"],
  ["markdown", "plaintext"],
];

/** Terms are hashed with this seed, so that those of different roots or language families never match. */
function seedOf(root: string | undefined, { id }: Language): number {
  return hashOf(`${root}\0${EXAMPLE_FAMILIES.find((family) => family.includes(id))?.[0] ?? id}`);
}

/** Finds code in other files that is like the code around the cursor. */
export class SimilarCode {
  readonly #table = new ChunkTable();

  constructor(
    private readonly workspace: Workspace,
    index: FileIndex,
  ) {
    index.subscribe({ learn: (path, text) => this.#learn(path, text), forget: (path) => this.#table.remove(path) });
  }

  near(document: Document, offset: number, enabled: EnabledSources): Snippet[] {
    const here = placeOf(this.workspace, document.path);
    if (!here || !(enabled.buffers || enabled.retrieval)) return [];
    const seed = seedOf(here.root, document.language);
    const weights = queryAt(document.text, offset, seed, this.#table);
    const enough = Math.max(MIN_WEIGHT, MIN_SHARE * sum([...weights.values()]));
    const accepts = (path: string): boolean => path !== here.path && enabled[this.#sourceOf(path)];
    const snippets: Snippet[] = [];
    const shown = new Set<number>();
    for (const chunk of this.#table.best(weights, MAX_FINALISTS, enough, accepts)) {
      // Reading the file costs most, so the cheaper tests come first.
      if (shown.has(chunk.hash) || sum(chunk.terms.map((term) => weights.get(term) ?? 0)) < enough) continue;
      const text = this.#textOf(chunk);
      if (text === undefined || isSameFile(chunk.path, here.path)) continue;
      const names = heaviestNames(text, seed, weights);
      shown.add(chunk.hash);
      for (const term of chunk.terms) weights.set(term, (weights.get(term) ?? 0) * SHOWN_WEIGHT);
      snippets.push({
        source: this.#sourceOf(chunk.path),
        label: this.workspace.nameOf(chunk.path),
        text,
        order: chunk.from,
        files: [chunk.path],
        reason: `shares ${names.join(", ")} with the code around the cursor`,
      });
      if (snippets.length === MAX_SNIPPETS) break;
    }
    return snippets;
  }

  #learn(path: string, text: string): void {
    this.#table.remove(path);
    const seed = seedOf(this.workspace.rootOf(path), languageOf(path));
    for (const { from, to } of chunksOf(text)) {
      const terms = termsOf(text, from, to, seed, TERMS_PER_CHUNK);
      this.#table.add({ path, from, to, hash: hashOf(text, from, to), terms });
    }
  }

  #sourceOf(path: string): keyof EnabledSources {
    return this.workspace.documents.at(path) ? "buffers" : "retrieval";
  }

  /** The chunk as the filter shows it now, if the file still holds it. An edit above may have moved it. */
  #textOf(chunk: StoredChunk): string | undefined {
    const text = this.workspace.read(chunk.path);
    if (text === undefined) return undefined;
    const matches = ({ from, to }: { from: number; to: number }): boolean =>
      to - from === chunk.to - chunk.from && (text[to] ?? "\n") === "\n" && hashOf(text, from, to) === chunk.hash;
    const found = matches(chunk) ? chunk : chunksOf(text).find(matches);
    return found && text.slice(found.from, found.to);
  }
}

const sum = (numbers: number[]): number => numbers.reduce((total, it) => total + it, 0);

function heaviestNames(text: string, seed: number, weights: Map<number, number>): string[] {
  const names = new Map<string, number>();
  eachTerm(text, 0, text.length, seed, (term, start, end) => {
    const weight = weights.get(term);
    if (weight) names.set(text.slice(start, end), weight);
  });
  return [...names]
    .sort((a, b) => b[1] - a[1])
    .map(([name]) => name)
    .slice(0, 3);
}

/** True for a hard link, and for another spelling on a disk that ignores case. */
function isSameFile(a: string, b: string): boolean {
  const [one, other] = [statOf(a), statOf(b)];
  return Boolean(one?.ino) && one?.ino === other?.ino && one?.dev === other?.dev;
}
