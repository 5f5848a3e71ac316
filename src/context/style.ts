import { LRUCache } from "lru-cache";
import * as z from "zod";
import type { StateFile } from "../config/state.ts";
import { digest } from "../util/files.ts";
import { ancestors } from "../util/paths.ts";
import { statOf } from "../util/text-file.ts";
import type { Document } from "../workspace/document.ts";
import { MASK } from "../workspace/privacy/secrets.ts";
import { lineStart } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Snippet } from "./snippet.ts";

const example = z.object({ file: z.string(), language: z.string(), text: z.string() });
/** Newest first. */
const memorySchema = z.object({ version: z.literal(1), examples: z.array(example).default(() => []) });
type Example = z.output<typeof example>;
type Memory = z.output<typeof memorySchema>;

const MAX_KEPT = 100;
const MAX_OFFERED = 5;
const CHARS = { least: 12, most: 400 };
/** Text within this many characters of the cursor is in the prompt already. */
const NEARBY = 2000;

/** The suggestions that the user has accepted in each project, as examples of what they like. */
export class StyleMemory {
  readonly #files = new LRUCache<string, StateFile<Memory>>({ max: 100 });

  constructor(private readonly workspace: Workspace) {}

  /** Stores an accepted suggestion, with the text before it on its line. */
  async remember(document: Document, offset: number, accepted: string): Promise<void> {
    const { path: file, language } = document;
    const root = this.workspace.rootOf(file);
    if (!file || !root || !this.workspace.settingsAt(file).settings.context.style || !this.#mayKeep(file)) return;
    const upToEnd = document.text.slice(0, offset) + accepted;
    const text = this.workspace.excerpt(document, lineStart(upToEnd, offset), upToEnd.length, upToEnd).trimEnd();
    if (text.trim().length < CHARS.least || text.length > CHARS.most || text.includes(MASK)) return;
    await this.#fileOf(root).update((memory) => {
      const others = memory.examples.filter((it) => it.text !== text);
      memory.examples = [{ file, language: language.id, text }, ...others].slice(0, MAX_KEPT);
    });
  }

  near(document: Document, offset: number): Snippet[] {
    const around = document.text.slice(Math.max(0, offset - NEARBY), offset + NEARBY);
    const examples = document.path ? this.#examplesFor(document.path) : [];
    return examples
      .filter((it) => it.language === document.language.id && !around.includes(it.text))
      .filter((it, i, all) => all.findIndex((other) => other.text === it.text) === i)
      .slice(0, MAX_OFFERED)
      .map(({ file, text }, age) => ({
        source: "style",
        label: "accepted earlier",
        text,
        order: -age,
        files: [file],
        reason: "a suggestion that you accepted",
      }));
  }

  /**
   * Examples are stored under the root that their file had at the time, which may have been any folder above it.
   * Those of the present root come first.
   */
  #examplesFor(path: string): Example[] {
    const root = this.workspace.rootOf(path);
    if (!root) return [];
    return [...new Set([root, ...ancestors(path).reverse()])].flatMap((folder) => {
      const memory = this.#fileOf(folder);
      const { examples } = memory.read();
      const files = [...new Set(examples.map((it) => it.file))].filter((it) => this.workspace.sharesRoot(it, path));
      const usable = files.filter((it) => this.#mayKeep(it));
      const gone = files.filter((it) => !usable.includes(it) && !this.workspace.brokenRule(it));
      if (gone.length > 0)
        void memory.update((it) =>
          Object.assign(it, { examples: it.examples.filter(({ file }) => !gone.includes(file)) }),
        );
      return examples.filter((it) => usable.includes(it.file));
    });
  }

  /** A missing file's examples are dropped, because it may have been renamed to an excluded name. */
  #mayKeep(file: string): boolean {
    return Boolean(statOf(file) ?? this.workspace.documents.at(file)) && this.workspace.allows(file);
  }

  #fileOf(root: string): StateFile<Memory> {
    const file =
      this.#files.get(root) ?? this.workspace.configuration.state.file(`style/${digest(root)}.json`, 1, memorySchema);
    this.#files.set(root, file);
    return file;
  }
}
