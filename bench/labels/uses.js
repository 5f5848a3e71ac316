// Prints every use of something that another of the given TypeScript files defines.
// Usage, in the project's root: node uses.js TYPESCRIPT_5_FOLDER FILE...
import { createRequire } from "node:module";
import { relative, resolve, sep } from "node:path";

const [compiler, ...files] = process.argv.slice(2);
const ts = createRequire(import.meta.url)(compiler);

// A published tsconfig is often missing, or extends one that was not published.
const options = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.Preserve,
  strict: true,
  types: [],
};
const host = ts.createCompilerHost(options);
// Without this, imports would reach the node_modules of the folders above the project.
host.fileExists = (path) => !relative(".", path).startsWith("..") && ts.sys.fileExists(path);
const program = ts.createProgram(
  files.map((file) => resolve(file)),
  options,
  host,
);
const checker = program.getTypeChecker();
const sources = new Set(files.map((file) => program.getSourceFile(resolve(file))));

function position(node) {
  const source = node.getSourceFile();
  const { line, character } = source.getLineAndCharacterOfPosition(node.getStart());
  return { file: relative(".", source.fileName).replaceAll(sep, "/"), line, column: character };
}

function declarationsOf(symbol) {
  const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
  return (isAlias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
}

/** The type whose member a key names, in `{ key: value }` and in `const { key } = value`. */
function ownerOfKey(name) {
  const { parent } = name;
  if (ts.isObjectLiteralExpression(parent.parent) && parent.name === name)
    return checker.getContextualType(parent.parent);
  if (ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === name) {
    return checker.getTypeAtLocation(parent.parent);
  }
}

function isReachedThroughValueOrType(name) {
  const { parent } = name;
  const qualifier = ts.isPropertyAccessExpression(parent)
    ? parent.expression
    : ts.isQualifiedName(parent) && parent.left;
  if (!qualifier || qualifier === name) return false;
  return !declarationsOf(checker.getSymbolAtLocation(qualifier)).some(ts.isSourceFile);
}

/** What a name may mean. In `{ name }` it is both a variable and a key. */
function* meanings(name) {
  const symbol = ts.isShorthandPropertyAssignment(name.parent)
    ? checker.getShorthandAssignmentValueSymbol(name.parent)
    : checker.getSymbolAtLocation(name);
  const owner = ownerOfKey(name);
  yield { symbol, kind: isReachedThroughValueOrType(name) || (owner && name.parent.propertyName) ? "member" : "name" };
  if (owner) yield { symbol: checker.getNonNullableType(owner).getProperty(name.text), kind: "member" };
}

function isInAnotherFile(declaration, source) {
  const home = declaration.getSourceFile();
  return home !== source && home !== declaration && sources.has(home);
}

const uses = [];

function visit(node, source) {
  if (ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node) || ts.isExportDeclaration(node)) return;
  if (ts.isIdentifier(node) && node.parent.parent) {
    for (const { symbol, kind } of meanings(node)) {
      // Overloads, merged declarations and members of unions have several: the first stands for all.
      const declarations = declarationsOf(symbol);
      const [first] = declarations;
      if (!first || !declarations.every((declaration) => isInAnotherFile(declaration, source))) continue;
      uses.push({
        ...position(node),
        name: node.text,
        kind,
        definition: position(ts.getNameOfDeclaration(first) ?? first),
      });
    }
  }
  ts.forEachChild(node, (child) => visit(child, source));
}

for (const source of sources) visit(source, source);
console.log(JSON.stringify(uses));
