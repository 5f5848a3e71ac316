export type Prices = Promise<Map<string, Array<number>>>;

export async function cheapest(prices: Prices, name: string): Promise<number | undefined> {
  const known = (await prices).get(name.replace(/["']/g, ""));
  if (!known) {
    throw new Error(`No price for "${name}"`);
  }
  return known.toSorted((a, b) => a - b)[0];
}
