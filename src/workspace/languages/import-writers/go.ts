import { basename, dirname, join, posix } from "node:path";
import { shortPath } from "../../../util/paths.ts";
import { ALL, type Files } from "../modules.ts";
import { byCodePoint } from "./lists.ts";
import { addStatement, firstImport } from "./placement.ts";
import {
  declares,
  type ImportEdit,
  type ImportedName,
  type ImportingFile,
  type ImportStatement,
  type ImportWriter,
  type ModuleFile,
  statementAt,
} from "./writer.ts";

const SPEC = /^(?:import |[ \t]+)(?:([\w.]+) )?"(.+?)".*/gm;

export const goImports: ImportWriter = {
  statements,
  // A use is `pkg.Name`, and no builtin has members.
  isBuiltin: () => false,
  manifests: ["go.mod"],
  importsOnlyPackages: true,
  sharesScope: (exporter, { path, text }) =>
    dirname(exporter.path) === dirname(path) && /^package (\w+)/m.exec(text)?.[1] === exporter.outline.package,
  exportOf: (file, local, member) =>
    file.outline.package === local && local !== "main" && declares(file, member) ? {} : undefined,
  spellings,
  isRelative: () => false,
  write,
};

/** Each line of an import block counts as a statement. */
function statements(text: string): ImportStatement[] {
  const end = text.search(/^(?:func|type|var|const)\b/m);
  return [...text.slice(0, end < 0 ? undefined : end).matchAll(SPEC)].map((match) => {
    const [, alias, module = ""] = match;
    return statementAt(match, module, [{ module, local: alias === "." ? ALL : (alias ?? usualName(module)) }]);
  });
}

function usualName(module: string): string {
  return basename(module.replace(/[/.]v\d+$/, "")).replace(/^go-|[-.]go$|\W/g, "");
}

function moduleNameIn(goMod: string): string | undefined {
  return /^module\s+"?([^\s"]+)/m.exec(goMod)?.[1];
}

function spellings({ path }: ModuleFile, _: string, from: string, files: Files): string[] {
  // Only the code beside an `internal` folder may import from it.
  if (
    shortPath(dirname(from), dirname(path))
      .replace(/^(?:\.\.\/)*(?:internal\b)?/, "")
      .includes("internal/")
  )
    return [];
  return files.above(path).flatMap((folder) => {
    const name = files.parsed(join(folder, "go.mod"), moduleNameIn);
    return name ? posix.join(name, shortPath(folder, dirname(path))) : [];
  });
}

function write({ module, local }: ImportedName, file: ImportingFile): ImportEdit {
  const spec = `${usualName(module) === local ? "" : `${local} `}"${module}"`;
  const sectionOf = (it: { module: string }): number =>
    file.isInProject(it.module) ? 2 : Number(/^[^/]*\./.test(it.module));
  const layout = { sectionOf, keys: [byCodePoint], separatesSections: true };
  const inBlock = file.statements.filter((it) => /^\s/.test(it.text));
  if (inBlock.length > 0) {
    // Many projects keep their own packages in one group with all other modules.
    const hasGroupOfOwn = [file.statements, file.nearby].some((all) =>
      all.some(
        (it, i) => sectionOf(it) === 2 && sectionOf(all[i - 1] ?? it) === 1 && it.from === (all[i - 1]?.to ?? 0) + 2,
      ),
    );
    const merged = { ...layout, sectionOf: (it: { module: string }) => Math.min(1, sectionOf(it)) };
    return addStatement(file, inBlock, { text: `\t${spec}`, module }, hasGroupOfOwn ? layout : merged);
  }
  const [only, second] = file.statements;
  if (!only) return firstImport(file.text, file.headerEnd, `import ${spec}`);
  // cgo reads the comment above `import "C"`, so that line stays as it is.
  if (second || only.module === "C")
    return addStatement(file, file.statements, { text: `import ${spec}`, module }, layout);
  const specs = [only.text.slice("import ".length), spec];
  const isSameSection = sectionOf(only) === sectionOf({ module });
  if (isSameSection && module < only.module) specs.reverse();
  return {
    range: { from: only.from, to: only.to },
    text: `import (\n\t${specs.join(isSameSection ? "\n\t" : "\n\n\t")}\n)`,
  };
}
