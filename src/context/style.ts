import { LRUCache } from "lru-cache";
import * as z from "zod";
import type { StateFile } from "../config/state.ts";
import { digest } from "../util/files.ts";
import { statOf } from "../util/text-file.ts";
import type { Document } from "../workspace/document.ts";
import { MASK } from "../workspace/privacy/secrets.ts";
import { lineStart } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Snippet } from "./snippet.ts";

const example = z.object({ file: z.string(), language: z.string(), text: z.string() });
/** Newest first. */
const memorySchema = z.object({ version: z.literal(1), examples: z.array(example).default(() => []) });
type Memory = z.output<typeof memorySchema>;

const MAX_KEPT = 100;
const MAX_OFFERED = 5;
const CHARS = { least: 12, most: 400 };
/** What is this near the cursor is in the prompt already. */
const NEARBY = 2000;

/** The suggestions that the user has accepted in each project, as examples of what they like. */
export class StyleMemory {
  readonly #files = new LRUCache<string, StateFile<Memory>>({ max: 20 });

  constructor(private readonly workspace: Workspace) {}

  /** Keeps `accepted` with the start of its line. */
  async remember(document: Document, offset: number, accepted: string): Promise<void> {
    const { path: file, language } = document;
    if (!file || !this.workspace.settingsAt(file).settings.context.style || !this.#mayKeep(file)) return;
    const upToEnd = document.text.slice(0, offset) + accepted;
    const text = this.workspace.excerpt(document, lineStart(upToEnd, offset), upToEnd.length, upToEnd).trimEnd();
    if (text.trim().length < CHARS.least || text.length > CHARS.most || text.includes(MASK)) return;
    await this.#fileOf(file)?.update((memory) => {
      const others = memory.examples.filter((it) => it.text !== text);
      memory.examples = [{ file, language: language.id, text }, ...others].slice(0, MAX_KEPT);
    });
  }

  near(document: Document, offset: number): Snippet[] {
    const memory = this.#fileOf(document.path);
    const { examples = [] } = memory?.read() ?? {};
    const gone = new Set([...new Set(examples.map((it) => it.file))].filter((file) => !this.#mayKeep(file)));
    if (gone.size > 0)
      void memory?.update((it) => Object.assign(it, { examples: it.examples.filter(({ file }) => !gone.has(file)) }));
    const around = document.text.slice(Math.max(0, offset - NEARBY), offset + NEARBY);
    return examples
      .filter((it) => it.language === document.language.id && !gone.has(it.file) && !around.includes(it.text))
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

  /** A file that is gone may have been renamed to something that is excluded. */
  #mayKeep(file: string): boolean {
    return Boolean(statOf(file) ?? this.workspace.documents.at(file)) && this.workspace.allows(file);
  }

  #fileOf(path: string | undefined): StateFile<Memory> | undefined {
    const root = this.workspace.rootOf(path);
    if (!root) return undefined;
    const file =
      this.#files.get(root) ?? this.workspace.configuration.state.file(`style/${digest(root)}.json`, 1, memorySchema);
    this.#files.set(root, file);
    return file;
  }
}
