import { LRUCache } from "lru-cache";
import { scanBrackets } from "../../workspace/brackets.ts";
import { type DeclaredName, declaredNames } from "../../workspace/index/declared-names.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import { oneLine } from "../../workspace/languages/nodes.ts";
import { lineEnd } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { NeededDefinition } from "../needed.ts";

const MAX_CACHED_CHARS = 1_500_000;
const MAX_DECLARATION_CHARS = 1500;
const MAX_SIGNATURE_CHARS = 160;
const BRACKETS_ONLY = { quotes: [] };

/** Turns a name from the index into a definition. It reads the declaration's lines, so no key waits for a parse. */
export class IndexedDefinitions {
  readonly #files = new LRUCache<string, { text: string; names: DeclaredName[] }>({
    maxSize: MAX_CACHED_CHARS,
    sizeCalculation: (file) => file.text.length + 1000,
  });

  constructor(private readonly workspace: Workspace) {}

  /** Undefined if the file is excluded, or no longer declares the name. */
  read(path: string, name: string): NeededDefinition | undefined {
    const text = this.workspace.read(path);
    if (text === undefined) return undefined;
    const known = this.#files.get(path);
    const names = known?.text === text ? known.names : declaredNames(text, languageOf(path));
    this.#files.set(path, { text, names });
    const declared = names.find((it) => it.name === name);
    if (!declared) return undefined;
    const signature = signatureAt(text, declared.offset);
    return {
      name,
      signature,
      source: "imports",
      label: this.workspace.nameOf(path),
      text: signature,
      order: declared.line,
      files: [path],
      reason: "in the project's index of names",
    };
  }
}

/** The line at `offset`, with the rest of a parameter list that it opens, and without the start of a body. */
function signatureAt(text: string, offset: number): string {
  const code = text.slice(offset, offset + MAX_DECLARATION_CHARS);
  const firstLineEnd = lineEnd(code, 0);
  const parameters = scanBrackets(code, BRACKETS_ONLY).regions.find(
    (it) => it.closer === ")" && it.open < firstLineEnd && it.close > firstLineEnd && it.isClosed,
  );
  const head = code.slice(0, lineEnd(code, parameters?.close ?? 0));
  return oneLine(`${head}\n`, MAX_SIGNATURE_CHARS).replace(/ ?[{\\]$/, "");
}
