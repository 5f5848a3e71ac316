import { basename, join, resolve } from "node:path";
import type { Tool, ToolCall } from "../../providers/provider.ts";
import { messageOf } from "../../util/log.ts";
import { isInside, realPath } from "../../util/paths.ts";
import { isTable } from "../../util/table.ts";
import { statOf } from "../../util/text-file.ts";
import { timeSlicer } from "../../util/time-slicer.ts";
import type { ChatClient } from "../chat-client.ts";
import { projectFiles, readFor, whyWithheld } from "../file-access.ts";
import type { Services } from "../services.ts";

const MAX_NAMES = 200;
const MAX_MATCHES = 40;
const MAX_MATCH_CHARS = 200;
const SEARCH_LIMIT_MS = 5000;
/** The model gets no reason, because one would reveal the ignore rules, and whether the path exists. */
const UNAVAILABLE = "That path is not available.";

const text = (description: string): object => ({ type: "string", description });

export const TOOLS: Tool[] = [
  {
    name: "read_file",
    description: "Read a file of the project.",
    parameters: {
      type: "object",
      properties: {
        path: text("The file's path in the project"),
        line: { type: "integer", description: "The first line to read" },
      },
      required: ["path"],
    },
  },
  {
    name: "list_files",
    description: "List a folder of the project.",
    // A small model copies any example here into its other calls.
    parameters: { type: "object", properties: { path: text("The folder's path in the project; empty for its root") } },
  },
  {
    name: "search",
    description: "Find the lines of the project that hold a text.",
    parameters: { type: "object", properties: { text: text("Plain text, in any case") }, required: ["text"] },
  },
];

/** Answers a model's tool calls for one turn of a chat. The tools only read, and only through the privacy filter. */
export class Tools {
  /** Every file from which the model has been sent any text. */
  readonly files = new Set<string>();

  constructor(
    private readonly services: Services,
    private readonly client: ChatClient,
    private readonly root: string,
  ) {}

  /** Returns the tool's result, or an error message for the model. `room` is in characters. */
  async answer({ name, input }: ToolCall, room: number): Promise<string> {
    const { path = ".", line = 1, text: wanted = "" } = isTable(input) ? input : {};
    try {
      const target = resolve(this.root, String(path));
      if (name === "read_file" && !statOf(target)?.isDirectory())
        return await this.#read(target, Math.max(1, Number(line) || 1), room);
      if (name === "read_file" || name === "list_files") return this.#list(target).slice(0, room);
      if (name === "search") return (await this.#search(String(wanted))).slice(0, room);
      return `There is no tool ${name}. You can only read, list and search.`;
    } catch (error) {
      return messageOf(error);
    }
  }

  async #read(wanted: string, first: number, room: number): Promise<string> {
    const { workspace } = this.services;
    if (!this.#allows(wanted)) return UNAVAILABLE;
    const path = statOf(wanted) || workspace.documents.at(wanted) ? wanted : await this.#fileOfSameName(wanted);
    const rest = readFor(this.client, workspace, path, { root: this.root })
      .split("\n")
      .slice(first - 1)
      .join("\n");
    this.files.add(path);
    const heading = path === wanted ? "" : `(It is at ${workspace.nameOf(path, this.root)}.)\n`;
    if (rest.length <= room) return heading + (rest || "(empty)");
    const lines = rest.slice(0, room).split("\n").slice(0, -1);
    return `${heading}${lines.join("\n")}\n(More follows from line ${first + Math.max(1, lines.length)}.)`;
  }

  /** Models guess at folders. If just one file has that name, it is the one meant. */
  async #fileOfSameName(path: string): Promise<string> {
    const files = await projectFiles(this.services, join(this.root, "untitled"));
    const [only, other] = files.filter((it) => basename(it) === basename(path) && this.#allows(it));
    return only && !other ? only : path;
  }

  #list(folder: string): string {
    if (folder !== this.root && !this.#allows(folder, "folder")) return UNAVAILABLE;
    const names = this.services.workspace
      .list(folder)
      .filter((it) => it.name !== ".git")
      .slice(0, 5 * MAX_NAMES)
      .flatMap(({ name }) => {
        const isFolder = statOf(join(folder, name))?.isDirectory();
        return this.#allows(join(folder, name), isFolder ? "folder" : "context") ? [isFolder ? `${name}/` : name] : [];
      });
    return names.slice(0, MAX_NAMES).join("\n") || "(nothing)";
  }

  async #search(wanted: string): Promise<string> {
    const { workspace } = this.services;
    if (!wanted.trim()) return "Give a text to search for.";
    const [needle, yieldIfDue, until] = [wanted.toLowerCase(), timeSlicer(), performance.now() + SEARCH_LIMIT_MS];
    const matches: string[] = [];
    for (const path of await projectFiles(this.services, join(this.root, "untitled"))) {
      await yieldIfDue();
      if (matches.length >= MAX_MATCHES || performance.now() > until)
        return `${matches.slice(0, MAX_MATCHES).join("\n")}\n(There may be more.)`;
      const text = workspace.documents.at(path) ? workspace.read(path) : workspace.readOnce(path);
      if (!text?.toLowerCase().includes(needle) || !this.#allows(path)) continue;
      this.files.add(path);
      for (const [i, line] of text.split("\n").entries())
        if (line.toLowerCase().includes(needle))
          matches.push(`${workspace.nameOf(path, this.root)}:${i + 1}: ${line.trim().slice(0, MAX_MATCH_CHARS)}`);
    }
    return matches.slice(0, MAX_MATCHES).join("\n") || "Nothing was found.";
  }

  #allows(path: string, reach: "folder" | "context" = "context"): boolean {
    const { workspace } = this.services;
    const isInGitFolder = /(?:^|\/)\.git(?:\/|$)/i.test(workspace.nameOf(realPath(path)));
    const isInProject = isInside(this.root, path);
    return (
      isInProject &&
      !isInGitFolder &&
      workspace.allows(path, reach, this.root) &&
      !whyWithheld(workspace, reach === "folder" ? join(path, "_") : path, this.client)
    );
  }
}

export function describeCall({ name, input }: ToolCall): string {
  const { path, text: wanted } = isTable(input) ? input : {};
  return `${name} ${JSON.stringify(wanted ?? path ?? "")}`;
}
