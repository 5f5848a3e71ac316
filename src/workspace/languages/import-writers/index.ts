import type { Language } from "../language.ts";
import { goImports } from "./go.ts";
import { javaImports } from "./java.ts";
import { pythonImports } from "./python.ts";
import { rustImports } from "./rust.ts";
import { typescriptImports } from "./typescript.ts";
import type { ImportWriter } from "./writer.ts";

const WRITERS = new Map([
  ["typescript", typescriptImports],
  ["typescriptreact", typescriptImports],
  ["javascript", typescriptImports],
  ["python", pythonImports],
  ["go", goImports],
  ["rust", rustImports],
  ["java", javaImports],
]);

export function importWriterOf({ id }: Language): ImportWriter | undefined {
  return WRITERS.get(id);
}
