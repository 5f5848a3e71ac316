import { splitLast } from "../statements.ts";
import { byCodePoint, caseless } from "./lists.ts";
import { addStatement } from "./placement.ts";
import {
  type ImportEdit,
  type ImportedName,
  type ImportingFile,
  type ImportStatement,
  type ImportWriter,
  type ModuleFile,
  oneOf,
  statementAt,
} from "./writer.ts";

/** The commonest classes of `java.lang`. */
const isBuiltin = oneOf(`Object String StringBuilder CharSequence Character Boolean Byte Short Integer Long Float Double
  Number Void Math System Runtime Thread Runnable Process Class Enum Record Package Module Iterable Comparable Cloneable
  AutoCloseable Throwable Error Exception RuntimeException IllegalArgumentException IllegalStateException Override
  Deprecated SuppressWarnings FunctionalInterface`);

/** Java. An import's `module` is its whole path, which ends with the name. */
export const javaImports: ImportWriter = {
  statements,
  isBuiltin,
  manifests: ["pom.xml", "build.gradle", "build.gradle.kts"],
  sharesScope: ({ outline }, { text }) =>
    text.includes(`package ${outline.package};`) || text.includes(`import ${outline.package}.*;`),
  exportOf: (file, name) => (file.outline.package && pathsTo(file, name).length > 0 ? { name } : undefined),
  spellings: pathsTo,
  isRelative: () => false,
  write,
};

function statements(text: string): ImportStatement[] {
  return [...text.matchAll(/^import\s+(static\s+)?([\w.*]+)\s*;.*/gm)].map((match) => {
    const [, isStatic, module = ""] = match;
    const [, name] = splitLast(module, ".");
    return statementAt(match, module, [{ module, name, local: name, modifier: isStatic ? "static" : undefined }]);
  });
}

/** The qualified name of a file's public class, or of a class in that one. */
function pathsTo({ text, outline }: ModuleFile, name: string): string[] {
  if (!new RegExp(String.raw`\bpublic\s[\w\s@-]{0,60}\s${name.replaceAll("$", "\\$")}\b(?!\s*[=;])`).test(text))
    return [];
  return outline.declarations.flatMap((it) => {
    if (it.name === name) return `${outline.package}.${name}`;
    const isNested = it.members?.some((member) => member.name === name && member.kind === "type");
    return isNested ? `${outline.package}.${it.name}.${name}` : [];
  });
}

function write({ module, modifier }: ImportedName, file: ImportingFile): ImportEdit {
  const isStatic = (it: { text: string }): boolean => /^import\s+static\s/.test(it.text);
  const mixed = [file.statements, file.nearby].find((all) => all.some(isStatic) && !all.every(isStatic)) ?? [];
  const staticIsFirst = mixed[0] !== undefined && isStatic(mixed[0]);
  const text = `import ${modifier ? "static " : ""}${module};`;
  return addStatement(
    file,
    file.statements,
    { text, module },
    {
      sectionOf: (it) => Number(isStatic(it) !== staticIsFirst),
      keys: [byCodePoint, caseless],
      separatesSections: true,
    },
  );
}
