import { Disk } from "../../../context/imports/disk.ts";
import { Document, uriOf } from "../../../workspace/document.ts";
import type { FileIndex } from "../../../workspace/index/file-index.ts";
import { languageOf } from "../../../workspace/languages/index.ts";
import { ALL, type Import } from "../../../workspace/languages/modules.ts";
import { MASK } from "../../../workspace/privacy/secrets.ts";
import { loadGrammar, withTree } from "../../../workspace/syntax.ts";
import { lineAt } from "../../../workspace/text.ts";
import type { Workspace } from "../../../workspace/workspace.ts";
import type { Suggestion } from "../../suggestion.ts";
import { offsetsOf } from "../tokens.ts";
import { bindingAt, identifiersNamed, isAliased, isScoped, type ParsedFile, receiverOf } from "./bindings.ts";
import { renameEdit } from "./uses.ts";

/** A renamed top-level declaration, which other files may use. */
export interface ExportedRename {
  path: string;
  oldName: string;
  newName: string;
}

const MAX_FILES_READ = 3000;
const FILES_BETWEEN_PAUSES = 50;

/** The project's other files that mention the old name, nearest first. Only what the privacy filter allows is read. */
export async function* filesMentioning(
  workspace: Workspace,
  index: FileIndex,
  { path, oldName }: ExportedRename,
  signal: AbortSignal,
): AsyncGenerator<Document> {
  const { modules } = languageOf(path);
  const paths = [...index.around(path)].flatMap((it) => it.files);
  const related = paths.filter((it) => it !== path && languageOf(it).modules === modules);
  for (const [i, other] of related.slice(0, MAX_FILES_READ).entries()) {
    if (i % FILES_BETWEEN_PAUSES === 0) await new Promise(setImmediate);
    if (signal.aborted) return;
    const open = workspace.documents.at(other);
    const text = open ? workspace.read(other) : workspace.readOnce(other);
    if (text && offsetsOf(oldName, text).length > 0) yield open ?? new Document(uriOf(other), "", text);
  }
}

/** The edits that `document` needs because it imports the renamed declaration, or shares its package. */
export async function editsInImporter(
  workspace: Workspace,
  document: Document,
  { path, oldName, newName }: ExportedRename,
): Promise<Suggestion[]> {
  const { text, language, path: importer } = document;
  const { modules } = language;
  if (!importer || !modules || offsetsOf(oldName, text).length === 0) return [];
  await loadGrammar(language);
  const disk = new Disk(workspace, importer);
  const leadsThere = (module: string | undefined): boolean =>
    module !== undefined && modules.resolve(module, importer, disk).includes(path);
  const edits = withTree(language, text, (root) => {
    const file: ParsedFile = { root, text, language };
    const { imports } = modules.outline(root);
    const direct = imports.filter((it) => leadsThere(it.module));
    const isModule = ({ module, name }: Import): boolean =>
      leadsThere(name ? modules.submodule?.(module, name) : module);
    const receivers = imports.filter(isModule).map((it) => it.local);
    const named = direct.filter((it) => it.name === oldName);
    const isRival = imports.some((it) => it.local === oldName && !named.includes(it));
    const isBare =
      direct.some((it) => it.name === ALL || (it.name === it.local && [oldName, newName].includes(it.name ?? ""))) ||
      Boolean(modules.siblings?.(importer, disk).includes(path));

    const nodes = identifiersNamed(file, oldName);
    const bindings = nodes.flatMap((it) => bindingAt(file, it) ?? []);
    const own = bindings.filter((it) => it.kind !== "import");
    return nodes
      .filter((node) => {
        if (isAliased(node) || bindings.some((it) => it.kind === "import" && it.node.id === node.id))
          return named.length > 0 && !isRival;
        if (!isScoped(file, node)) return receivers.includes(receiverOf(file, node) ?? "");
        const isHidden = own.some(
          (it) =>
            it.node.id === node.id ||
            (it.kind !== "member" && it.visibleFrom <= node.startIndex && node.endIndex <= it.scope.endIndex),
        );
        return isBare && !isRival && !isHidden;
      })
      .map((node) => renameEdit(node, oldName, newName));
  });
  // A mask is not as long as its secret, so columns on such a line would be wrong in the real file.
  return edits?.filter((it) => !lineAt(text, it.range.from).includes(MASK)) ?? [];
}
