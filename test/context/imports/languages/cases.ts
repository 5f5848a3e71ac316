import { expect, test } from "vitest";
import { shown } from "../project.ts";

/** Each case is a project with a cursor, the texts that must be shown for it, and those that must not. */
export function cases(table) {
  test.each(Object.entries(table))("%s", async (_, { files, has, lacks = [], budget }: never) => {
    const text = await shown(files, budget);
    for (const it of [has].flat()) expect(text).toContain(it);
    for (const it of [lacks].flat()) expect(text).not.toContain(it);
  });
}
