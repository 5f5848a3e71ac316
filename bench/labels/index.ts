// Ground truth for cross-file lines, from each language's own tooling. Using bonk's resolver here would
// hide exactly the names that it misses.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { CACHE, type Language, type Project, run, sourceFiles } from "../corpus.ts";

/** Paths are relative to the project's root. Lines and columns count from 0, columns in UTF-16 units. */
export interface CrossFileLine {
  file: string;
  line: number;
  /** Just before the name: in `pkg.Func`, after the dot. */
  column: number;
  /** As written at the use, which an import alias makes differ from the definition. */
  name: string;
  /** A member is a field or method reached through a value or type. `module.func` is a name. */
  kind: "name" | "member";
  /** The line that holds the defined name; its text is trimmed. */
  definition: { file: string; line: number; text: string };
}

/** What a resolver prints, as a JSON array: every use of something that another file defines. */
type Use = Omit<CrossFileLine, "definition"> & { definition: { file: string; line: number; column: number } };

const HERE = dirname(fileURLToPath(import.meta.url));
const TOOLS = join(CACHE, "tools");

/** Each runs in the project's root and takes the source files as its last arguments. */
const RESOLVERS: Record<Language, { script: string; command: (script: string) => [string, ...string[]] }> = {
  typescript: { script: "uses.js", command: (script) => [process.execPath, script, installTypeScript()] },
  python: { script: "uses.py", command: (script) => ["python3", "-I", "-S", script, installJedi()] },
  go: { script: "uses.go", command: (script) => [buildGo(script)] },
};

/** Each line that makes its file's first use of a name or member defined in another, with the first such name. */
export function crossFileLines(project: Project): CrossFileLine[] {
  const resolver = RESOLVERS[project.language];
  const script = join(HERE, resolver.script);
  const files = sourceFiles(project);
  const inputs = createHash("sha256").update(readFileSync(script)).update(files.join()).digest("hex").slice(0, 8);
  const cache = join(CACHE, "labels", `${basename(project.root)}.${inputs}.json`);
  if (!existsSync(cache)) {
    mkdirSync(dirname(cache), { recursive: true });
    const uses: Use[] = JSON.parse(run(project.root, ...resolver.command(script), ...files));
    const partial = `${cache}.${process.pid}`;
    writeFileSync(partial, JSON.stringify(label(project, firstUses(uses))));
    renameSync(partial, cache);
  }
  return JSON.parse(readFileSync(cache, "utf8"));
}

function firstUses(uses: Use[]): Use[] {
  const inOrder = uses.toSorted((a, b) => a.file.localeCompare(b.file, "en") || a.line - b.line || a.column - b.column);
  const firsts = firstOfEach(inOrder, ({ file, definition }) => [
    file,
    definition.file,
    definition.line,
    definition.column,
  ]);
  return firstOfEach(firsts, ({ file, line }) => [file, line]);
}

function firstOfEach(uses: Use[], identity: (use: Use) => unknown[]): Use[] {
  const firsts = new Map<string, Use>();
  for (const use of uses) {
    const key = identity(use).join(":");
    if (!firsts.has(key)) firsts.set(key, use);
  }
  return [...firsts.values()];
}

function label(project: Project, uses: Use[]): CrossFileLine[] {
  const lines = new Map(
    sourceFiles(project).map((file) => [file, readFileSync(join(project.root, file), "utf8").split("\n")]),
  );
  return uses.map((use) => {
    const { file, line } = use.definition;
    const text = lines.get(file)?.[line]?.trim();
    if (!text || !lines.get(use.file)?.[use.line]?.startsWith(use.name, use.column)) {
      throw new Error(
        `${project.name}: the resolver gave a position that does not match the text: ${JSON.stringify(use)}`,
      );
    }
    return { ...use, definition: { file, line, text } };
  });
}

/** TypeScript 7, which builds bonk, lacks the compiler API of version 5. */
function installTypeScript(): string {
  const prefix = join(TOOLS, "ts");
  const compiler = join(prefix, "node_modules", "typescript");
  if (!existsSync(compiler)) run(CACHE, "npm", "install", "--prefix", prefix, "--ignore-scripts", "typescript@5.9.3");
  return compiler;
}

function installJedi(): string {
  const target = join(TOOLS, "jedi");
  if (!existsSync(target))
    run(CACHE, "python3", "-m", "pip", "install", "--target", target, "jedi==0.19.2", "parso==0.8.5");
  return target;
}

function buildGo(script: string): string {
  const program = join(TOOLS, "go-uses.exe");
  run(CACHE, "go", "build", "-o", program, script);
  return program;
}
