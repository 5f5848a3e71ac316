import { dirname, resolve } from "node:path";
import { LRUCache } from "lru-cache";
import { parseJsonc } from "../../util/jsonc.ts";
import { isTable, type Table } from "../../util/table.ts";
import type { Document } from "../../workspace/document.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { jsonPathAt, type PathToCursor, yamlPathAt } from "./key-path.ts";

const DECLARATION =
  /(?:^|[{,])[ \t]*(?:#[ \t]*yaml-language-server:[ \t]*\$schema=|["']?\$schema["']?[ \t]*:)\s*(?:"([^"\n]+)"|'([^'\n]+)'|(\S+(?: +[^\s#]+)*))/m;
/** Matches a URL or a network share, but not a Windows drive letter. */
const REMOTE = /^(?:[a-z][\w+.-]+:|[\\/]{2})/i;

const MAX_PIECES = 60;
const MAX_VARIANTS = 40;
const MAX_LISTED = 24;
const MAX_VALUE_CHARS = 200;
const FACTS = ["format", "pattern", "minimum", "maximum", "default", "deprecated", "description"];

const parsed = new LRUCache<string, Table>({ max: 4 });

/** The properties that a JSON or YAML file's local schema describes, a snippet each, nearest to the cursor first. */
export async function schemaNear(workspace: Workspace, document: Document, offset: number): Promise<Snippet[]> {
  const reference = DECLARATION.exec(document.text)?.slice(1).find(Boolean)?.replace(/#.*/, "");
  if (!document.path || !reference || REMOTE.test(reference)) return [];
  const path = resolve(dirname(document.path), reference);
  const source = path === document.path ? undefined : workspace.read(path, "import");
  if (!source) return [];
  const schema = new Schema(await parse(path, source));
  const place = (document.language.id === "yaml" ? yamlPathAt : jsonPathAt)(document.text, offset);
  const label = workspace.nameOf(path);
  const snippets: Snippet[] = [];
  for (let depth = place.length; depth >= 0; depth--) {
    const keys = place.slice(0, depth);
    const typed = String(place[depth] ?? "");
    const name = keys.reduce<string>((way, key) => (typeof key === "number" ? `${way}[]` : `${way}.${key}`), "$");
    const within = { open: `${JSON.stringify(name)}: {`, close: "}" };
    const pieces = schema.propertiesAt(keys).map(({ key, facts }, i) => {
      const text = `  ${JSON.stringify(key)}: ${JSON.stringify(facts)},`;
      const about = { order: depth * 10_000 + i, within, files: [path], reason: `the schema for ${name}` };
      return { first: key.startsWith(typed), snippet: { source: "imports" as const, label, text, ...about } };
    });
    snippets.push(...pieces.sort((a, b) => Number(b.first) - Number(a.first)).map((it) => it.snippet));
  }
  return snippets.slice(0, MAX_PIECES);
}

async function parse(path: string, source: string): Promise<Table> {
  if (!parsed.has(source)) {
    const read = languageOf(path).id === "yaml" ? (await import("yaml")).parse : parseJsonc;
    let value: unknown;
    try {
      value = read(source);
    } catch {
      // A schema that doesn't parse describes nothing.
    }
    parsed.set(source, isTable(value) ? value : {});
  }
  return parsed.get(source) ?? {};
}

const listOf = (value: unknown): unknown[] => (value === undefined ? [] : [value].flat());
const entriesOf = (value: unknown): [string, unknown][] => (isTable(value) ? Object.entries(value) : []);

/** Follows references inside the one file, and takes every alternative as possible. */
class Schema {
  constructor(private readonly root: Table) {}

  propertiesAt(keys: PathToCursor): { key: string; facts: Table }[] {
    let variants = this.#variantsOf([this.root]);
    for (const key of keys) variants = this.#variantsOf(variants.flatMap((it) => childrenOf(it, key)));
    const required = new Set(variants.flatMap((it) => listOf(it.required)));
    const properties = new Map<string, unknown[]>();
    for (const [key, node] of variants.flatMap((it) => entriesOf(it.properties))) {
      properties.set(key, [...(properties.get(key) ?? []), node]);
    }
    return [...properties].slice(0, 4 * MAX_PIECES).map(([key, nodes]) => {
      return { key, facts: { ...this.#factsOf(nodes), required: required.has(key) || undefined } };
    });
  }

  #factsOf(nodes: unknown[], withItems = true): Table {
    const variants = this.#variantsOf(nodes);
    const all = (pick: (variant: Table) => unknown[]): unknown[] | undefined => {
      const values = [...new Set(variants.flatMap(pick))].filter((it) => !isTable(it) && !Array.isArray(it));
      return values.length > 0 ? values.slice(0, MAX_LISTED) : undefined;
    };
    const items = withItems ? variants.flatMap((it) => childrenOf(it, 0)) : [];
    return {
      type: all((it) => listOf(it.type))?.join("|"),
      enum: all((it) => [...listOf(it.enum), ...listOf(it.const)]),
      properties: all((it) => entriesOf(it.properties).map(([key]) => key)),
      items: items.length > 0 ? this.#factsOf(items, false) : undefined,
      ...Object.fromEntries(FACTS.map((fact) => [fact, shortened(all((it) => [it[fact]].filter(isSet))?.[0])])),
    };
  }

  #variantsOf(nodes: unknown[]): Table[] {
    const variants = new Set(nodes.filter(isTable));
    for (const node of variants) {
      if (variants.size > MAX_VARIANTS) break;
      const others = [node.allOf, node.anyOf, node.oneOf, node.then, node.else, this.#target(node.$ref)];
      for (const other of others.flat()) if (isTable(other)) variants.add(other);
    }
    return [...variants];
  }

  #target(reference: unknown): unknown {
    if (typeof reference !== "string" || !/^#(?:\/|$)/.test(reference)) return undefined;
    const steps = reference.split("/").slice(1);
    const keys = steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    return keys.reduce<unknown>((node, key) => (node as Table | undefined)?.[key], this.root);
  }
}

/** `patternProperties` are not matched against the key, because an untrusted pattern could take for ever. */
function childrenOf(node: Table, key: string | number): unknown[] {
  if (typeof key === "number") return [...listOf(node.items), ...listOf(node.prefixItems)];
  if (isTable(node.properties) && Object.hasOwn(node.properties, key)) return [node.properties[key]];
  return [node.additionalProperties, ...entriesOf(node.patternProperties).map(([, child]) => child)];
}

const isSet = (value: unknown): boolean => value !== undefined;

function shortened(value: unknown): unknown {
  if (typeof value !== "string" || value.length <= MAX_VALUE_CHARS) return value;
  return `${value.slice(0, MAX_VALUE_CHARS).toWellFormed()}…`;
}
