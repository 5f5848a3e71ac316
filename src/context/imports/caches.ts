const MAX_DEPTH = 40;

export function getOrCreate<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

/** Calls `find` on each item in turn, and returns the first result that is not empty. */
export function firstFound<T, R>(items: Iterable<T>, find: (item: T) => R[]): R[] {
  for (const item of items) {
    const found = find(item);
    if (found.length > 0) return found;
  }
  return [];
}

/** Caches lists by an object and a name. A lookup that recurses into itself gets an empty list, which ends cycles. */
export class CycleSafeCache<Key, Value> {
  readonly #answers = new Map<Key, Map<string, Value[]>>();
  #depth = 0;

  get(key: Key, name: string, answer: () => Value[]): Value[] {
    const answers = getOrCreate(this.#answers, key, () => new Map<string, Value[]>());
    const known = answers.get(name);
    if (known || this.#depth > MAX_DEPTH) return known ?? [];
    answers.set(name, []);
    this.#depth++;
    const found = answer();
    this.#depth--;
    answers.set(name, found);
    return found;
  }
}
