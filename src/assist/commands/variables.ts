import { dirname, resolve } from "node:path";
import { StagedDiff } from "../../context/data/staged-diff.ts";
import { headerOf } from "../../context/header.ts";
import { Definitions } from "../../context/imports/definitions.ts";
import { pack, sectionsOf } from "../../context/pack.ts";
import type { Snippet } from "../../context/snippet.ts";
import { expandHome } from "../../util/paths.ts";
import { UserError } from "../../util/user-error.ts";
import { Repository } from "../../workspace/git/repository.ts";
import { lineEnd, lineStart, wholeCharacter } from "../../workspace/text.ts";
import type { ChatClient } from "../chat-client.ts";
import { masked, readFor, rootAt, whyWithheld } from "../file-access.ts";
import { OutputFilter } from "../output/output-filter.ts";
import { SecretMap } from "../secret-map.ts";
import type { Progress, Services } from "../services.ts";
import type { Command } from "./command-file.ts";
import type { Target } from "./target.ts";
import { type Placeholder, placeholdersIn, render, type Variable } from "./template.ts";
import { testsFor } from "./test-files.ts";

/** Values that the caller has, in place of those that would be looked up. The caller has masked them. */
export type Given = Partial<Record<Variable, string>>;

/** The error for each variable that a prompt can't do without, if it is empty. */
const WHEN_EMPTY: Given = {
  input: "needs an instruction: give it some input.",
  request: "needs to know what to write: give it some input, or run it on a comment.",
  diagnostics: "has nothing to work on: there are no diagnostics here.",
  staged_diff: "has nothing to work on: nothing is staged that may be sent. Run `git add` first.",
};

/** Fills a command's templates for one target. Everything here comes through the privacy filter. */
export class Variables {
  readonly secretMap: SecretMap;
  /** Every file that has been quoted. */
  readonly files = new Set<string>();
  readonly #outputFilter: OutputFilter;
  #tests: ReturnType<typeof testsFor> | undefined;

  constructor(
    private readonly services: Services,
    private readonly command: Command,
    private readonly target: Target,
    private readonly client: ChatClient,
    private readonly given: Given,
    onNote?: Progress["onNote"],
  ) {
    const { path } = target.document;
    this.#outputFilter = new OutputFilter(services.workspace, client, path ? dirname(path) : process.cwd(), onNote);
    this.secretMap = new SecretMap(services.workspace, target);
  }

  async fill(template: string): Promise<string> {
    const values = new Map<string, string>();
    for (const it of placeholdersIn(template)) {
      const name = it.name as Variable;
      const value = values.get(it.written) ?? (await this.#given(name)) ?? (await this.#valueOf(name, it));
      if (!value.trim() && !it.isOptional && WHEN_EMPTY[name])
        throw new UserError(`"${this.command.name}" ${WHEN_EMPTY[name]}`);
      values.set(it.written, value);
    }
    return render(template, values);
  }

  async #given(name: Variable): Promise<string | undefined> {
    const value = this.given[name];
    return name === "input" && value ? this.#outputFilter.withholdPasted(value) : value;
  }

  async #valueOf(name: Variable, { argument = "", isOptional }: Placeholder): Promise<string> {
    const { workspace } = this.services;
    const { document, cursor, isSelected, diagnostics = [] } = this.target;
    const { text, path, language } = document;
    const room = this.client.roomForExtras;
    const excerpt = (from: number, to: number): string =>
      workspace.excerpt(
        document,
        wholeCharacter(text, Math.max(0, from)),
        wholeCharacter(text, Math.min(to, text.length)),
      );
    const line = (): string => excerpt(lineStart(text, cursor), lineEnd(text, cursor));
    const values: Record<Variable, () => string | Promise<string>> = {
      input: () => "",
      request: async () => (await this.#given("input")) || (isSelected ? this.secretMap.masked : line()).trim(),
      selection: () => this.secretMap.masked,
      buffer: () => excerpt(0, text.length).replace(/\n$/, ""),
      line,
      line_number: () => String(document.positionAt(cursor).line + 1),
      before: () => excerpt(cursor - room, cursor),
      after: () => excerpt(cursor, cursor + room),
      path: () => (path ? workspace.nameOf(path) : "an unnamed buffer"),
      filetype: () => language.id,
      diagnostics: async () => {
        const kept = await Promise.all(diagnostics.map((it) => this.#outputFilter.withhold(it)));
        return masked(workspace, document.name, kept.map((it) => it.text).join("\n"));
      },
      staged_diff: () => this.#stagedDiff(),
      definitions: () => this.#definitions(room),
      test_path: async () => workspace.nameOf((await this.#testFiles()).path),
      example_test: async () => {
        const { example } = await this.#testFiles();
        const whole = example && !whyWithheld(workspace, example, this.client) && workspace.read(example);
        if (!example || !whole) return "";
        this.files.add(example);
        return `${language.lineComment ?? "#"} ${workspace.nameOf(example)}\n${whole.slice(0, lineStart(whole, room) || room).trimEnd()}`;
      },
      file: () => this.#file(argument, isOptional),
    };
    return values[name]();
  }

  #file(name: string, isOptional: boolean): string {
    const { workspace } = this.services;
    const root = rootAt(workspace, this.target.document.path);
    const path = resolve(root, expandHome(name));
    try {
      const text = readFor(this.client, workspace, path, this.command.isUntrusted ? { root } : {});
      this.files.add(path);
      return text.replace(/\n$/, "");
    } catch (error) {
      if (isOptional) return "";
      throw new UserError(`${this.command.file} names a file that can't be sent. ${(error as Error).message}`);
    }
  }

  /** The file's imports, the signatures around the target, and what it uses from other files. */
  async #definitions(room: number): Promise<string> {
    const { workspace } = this.services;
    const { document, from, to } = this.target;
    if (!this.client.settings.context.imports) return "";
    const header = headerOf(document, from, from)
      .sort((a, b) => a.from - b.from)
      .map((it) => workspace.excerpt(document, it.from, it.to));
    const own = header.join("\n").length <= room / 2 ? header.join("\n") : "";
    const words = new Set(document.text.slice(from, to).match(/\w+/g));
    const near = await new Definitions(workspace).near(document, to);
    const used = near.filter((it) =>
      `${it.within?.open ?? ""} ${it.text}`.match(/\w{3,}(?= ?[(:<={])/g)?.some((word) => words.has(word)),
    );
    const others = this.#sections(used, room - own.length).map(
      ({ label, text }) => `${document.language.lineComment ?? "#"} ${label}\n${text}`,
    );
    return [...others, own].join("").trimEnd();
  }

  async #stagedDiff(): Promise<string> {
    const { workspace } = this.services;
    const { path } = this.target.document;
    const repository =
      (path && Repository.ofMessage(path, workspace.configuration)) ||
      Repository.around(rootAt(workspace, path), workspace.configuration);
    if (!repository)
      throw new UserError(`"${this.command.name}" needs a git repository, and this folder is not in one.`);
    const sections = this.#sections(
      await new StagedDiff(workspace).of(repository),
      Math.min(this.client.room() * 0.8, 2 * this.client.roomForExtras),
    );
    return sections
      .map(({ label, text }) => `${label.replace(/\.diff$/, "")}\n${text}`)
      .join("\n")
      .trimEnd();
  }

  #sections(snippets: Snippet[], room: number): ReturnType<typeof sectionsOf> {
    const permitted = snippets.filter(
      (it) => !it.files.some((file) => whyWithheld(this.services.workspace, file, this.client)),
    );
    const chosen = pack(permitted, room);
    for (const file of chosen.flatMap((it) => it.files)) this.files.add(file);
    return sectionsOf(chosen);
  }

  #testFiles(): ReturnType<typeof testsFor> {
    const { path } = this.target.document;
    if (!path) throw new UserError(`"${this.command.name}" needs a file with a name. Save it first.`);
    this.#tests ??= testsFor(this.services, path);
    return this.#tests;
  }
}
