/** Settings before validation: nested tables of anything. */
export type Table = Record<string, unknown>;
export type KeyPath = readonly PropertyKey[];

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The parsed value, or undefined if `text` is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function valueAt(table: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (isTable(value) ? value[String(key)] : undefined), table);
}

export function deleteAt(table: Table, path: KeyPath): void {
  const parent = valueAt(table, path.slice(0, -1));
  if (isTable(parent)) delete parent[String(path.at(-1))];
}

/** The path of every value that is not itself a table. */
export function leaves(table: Table): string[][] {
  return Object.entries(table).flatMap(([key, value]) =>
    isTable(value) ? leaves(value).map((path) => [key, ...path]) : [[key]],
  );
}

export function merge(weaker: Table, stronger: Table): Table {
  const merged = { ...weaker };
  for (const [key, value] of Object.entries(stronger)) {
    const old = merged[key];
    merged[key] = isTable(old) && isTable(value) ? merge(old, value) : value;
  }
  return merged;
}
