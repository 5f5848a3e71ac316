import { basename, join } from "node:path";
import { ancestors, isInside } from "../util/paths.ts";
import { statOf } from "../util/text-file.ts";
import type { Document } from "../workspace/document.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Snippet } from "./snippet.ts";

const NOTES = join(".bonk", "context.md");
const MAX_NOTES_CHARS = 16_000;
const LONG_PARAGRAPH = 500;

/** The file tree is short, because each name in it goes through the privacy filter on every request. */
const MAX_NAMES = 12;
const MAX_NAMES_IN_FOLDER = 8;
const MAX_FOLDERS_TRIED = 40;

/** The paragraphs of each `.bonk/context.md` from the root down to the file, the nearest file's first. */
export function projectNotes(workspace: Workspace, document: Document): Snippet[] {
  const root = document.path ? workspace.rootOf(document.path) : workspace.roots[0];
  if (!root) return [];
  const folders = document.path ? ancestors(document.path).filter((it) => isInside(root, it)) : [root];
  return folders.reverse().flatMap((folder) => {
    const path = join(folder, NOTES);
    // Most folders have no notes, and a stat costs far less than the privacy filter does for a missing path.
    const exists = statOf(path) ?? workspace.documents.at(path);
    const notes = exists && path !== document.path ? workspace.read(path) : undefined;
    if (!notes) return [];
    const label = workspace.nameOf(path);
    const reason = "the project's notes";
    return paragraphsOf(notes).map((text, order) => ({ source: "notes", label, text, order, files: [path], reason }));
  });
}

/** A heading stays with what follows it and a fenced block stays whole; a long list is split between its items. */
function paragraphsOf(notes: string): string[] {
  const paragraphs = [""];
  let fenced = false;
  let apart = false;
  const end = notes.length > MAX_NOTES_CHARS ? notes.lastIndexOf("\n", MAX_NOTES_CHARS) + 1 : notes.length;
  for (const line of notes.slice(0, end).split("\n")) {
    const last = paragraphs.at(-1) ?? "";
    const breaks = apart || (last.length > LONG_PARAGRAPH && /^\S/.test(line));
    if (breaks && !fenced && !/^(?:#.*\n+)*$/.test(last)) paragraphs.push("");
    apart = line.trim() === "";
    if (fenced || !apart) paragraphs[paragraphs.length - 1] += `${line}\n`;
    if (/^\s*(?:```|~~~)/.test(line)) fenced = !fenced;
  }
  return paragraphs.map((it) => it.trimEnd()).filter(Boolean);
}

/** One line a folder, such as `src/cart/: item.ts total.ts`, the nearest first. */
export function fileTree(workspace: Workspace, index: FileIndex, document: Document): Snippet[] {
  const snippets: Snippet[] = [];
  let room = MAX_NAMES;
  let tried = 0;
  for (const { folder, files: all } of index.around(document.path)) {
    const candidates = all.slice(0, Math.min(room, MAX_NAMES_IN_FOLDER));
    const files = candidates.filter((path) => workspace.sharesRoot(path, document.path) && workspace.allows(path));
    room -= candidates.length;
    if (files.length > 0) {
      const names = [...files.map((path) => basename(path)), ...(all.length > candidates.length ? ["…"] : [])];
      const text = `${workspace.nameOf(folder) || "."}/: ${names.join(" ")}`;
      snippets.push({ source: "tree", label: "files", text, order: tried, files, reason: "files near this one" });
    }
    if (room === 0 || ++tried === MAX_FOLDERS_TRIED) break;
  }
  return snippets;
}
