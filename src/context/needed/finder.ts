import type { Document } from "../../workspace/document.ts";
import { MIN_PREFIX, type NameIndex, type ProjectNames } from "../../workspace/index/name-index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { accessBefore, nameBefore } from "../imports/chains.ts";
import type { CursorAnalysis } from "../imports/cursor.ts";
import { NameCounts } from "../imports/name-counts.ts";
import { NameScorer } from "../imports/name-scorer.ts";
import type { ResolvedSymbol } from "../imports/names.ts";
import { CursorResolver, type OutlineCache } from "../imports/resolver.ts";
import { Definition, hasModules } from "../imports/source.ts";
import { isType } from "../imports/types.ts";
import type { NeededDefinition, NeededDefinitions } from "../needed.ts";
import { IndexedDefinitions } from "./indexed-definitions.ts";
import { indexMatches, memberMatches, type NameMatch, scopeMatches } from "./matches.ts";
import { type TypingPosition, TypingPositionReader } from "./typing-position.ts";

type NeededKind = NeededDefinitions["kind"];

interface MatchList {
  kind: NeededKind;
  owner?: string;
  matches: NameMatch[];
}

const MAX_DEFINITIONS: Record<NeededKind, number> = { members: 40, name: 16, call: 4 };
/** A name that many files declare is shown from this many, to leave room for other names. */
const MAX_OF_ONE_NAME = 3;
/** A list of names stops before this many characters, so that all of it fits in the room that a prompt has for it. */
const MAX_NAME_LIST_CHARS = 900;
const REASONS: Record<NeededKind, string> = {
  members: "a member of the receiver",
  name: "starts with the typed letters",
  call: "called here",
};

/** Finds the definitions that the last few typed characters call for. It runs on every key. */
export class NeededFinder {
  readonly #positions = new TypingPositionReader();
  readonly #resolver: CursorResolver;
  readonly #indexed: IndexedDefinitions;
  readonly #counts = new NameCounts();
  #scoring: { cursor: CursorAnalysis; scorer: NameScorer } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: NameIndex,
    outlines: OutlineCache,
  ) {
    this.#resolver = new CursorResolver(workspace, outlines, index);
    this.#indexed = new IndexedDefinitions(workspace);
  }

  async at(document: Document, offset: number): Promise<NeededDefinitions | undefined> {
    const { text, language } = document;
    const position = language.kind === "code" ? this.#positions.at(text, offset, language) : undefined;
    if (!position) return undefined;
    const { typed, isMember, callOpener } = position;
    if (isMember || typed.length >= MIN_PREFIX) {
      const needed = this.#definitionsOf(await this.#forWord(document, offset, position), document, typed);
      if (needed || isMember) return needed;
    }
    // A key that came during the wait has made this request stale.
    if (callOpener === undefined || document.text !== text) return undefined;
    return this.#definitionsOf(await this.#forCall(document, offset, callOpener), document, typed);
  }

  async #forWord(document: Document, offset: number, position: TypingPosition): Promise<MatchList | undefined> {
    const { text, language, path = "" } = document;
    const { typed, isMember } = position;
    const start = offset - typed.length;
    const receiver = isMember ? nameBefore(text, start - (accessBefore(text, start) || 1)) : undefined;
    const fromIndex = (project: ProjectNames | undefined, scorer: NameScorer): NameMatch[] =>
      project ? indexMatches(project, { typed, receiver, path }, scorer) : [];
    if (!hasModules(language)) {
      this.#counts.moveTo(text, start, []);
      const scorer = new NameScorer({ text, offset: start, typed: "", expected: () => [] }, this.#counts, this.index);
      return { kind: "name", matches: fromIndex(this.index.visibleFrom(document.path, language), scorer) };
    }
    // A large module may have used up the limit on files before the letters said which of its names matter.
    if (typed.length >= MIN_PREFIX) this.#resolver.makeRoom();
    return this.#resolver.resolve(document, start, offset, (cursor): MatchList => {
      const { names } = cursor.types;
      const scorer = this.#scorerFor(cursor);
      const membersOf = (holders: ResolvedSymbol[], letters: string): MatchList => {
        const matches = memberMatches(cursor, holders, letters, scorer).filter((it) => isElsewhere(it, path));
        return { kind: "members", owner: ownerName(holders), matches };
      };
      // A word that is a whole receiver gets its members before the dot is typed. A type's name may yet grow longer.
      const whole = typed.length >= MIN_PREFIX && !/^[A-Z]/.test(typed) ? cursor.typesOfNextName(typed) : [];
      const early = membersOf(whole, "");
      if (isMember || cursor.receiver) {
        const members = membersOf(cursor.receiverTypes(), typed);
        if (members.matches.length > 1 || (members.matches.length > 0 && early.matches.length === 0)) return members;
        if (early.matches.length > 0) return early;
        return { kind: "name", matches: cursor.isReceiverFromLibrary() ? [] : fromIndex(names.project, scorer) };
      }
      if (early.matches.length > 0) return early;
      const isTaken = ({ target }: NameMatch) => names.current.byName.has(target.name);
      const unimported = fromIndex(names.project, scorer).filter((it) => !isTaken(it));
      const matches = [...scopeMatches(cursor, typed, scorer, this.#counts), ...unimported];
      const isComplete = matches.length > 0 && matches.every((it) => it.target.name === typed);
      const ofType = isComplete ? membersOf(cursor.typesOfNextName(typed), "") : undefined;
      return ofType?.matches.length ? ofType : { kind: "name", matches };
    });
  }

  async #forCall(document: Document, offset: number, opener: number): Promise<MatchList | undefined> {
    const { text, language } = document;
    if (!hasModules(language)) {
      const name = nameBefore(text, opener);
      const paths = this.index.visibleFrom(document.path, language).declaring(name);
      return { kind: "call", matches: paths.map((path) => ({ target: { name, path, isMember: false }, score: 1 })) };
    }
    const callees = await this.#resolver.resolve(document, opener + 1, offset, (cursor) => cursor.innermostCall());
    return { kind: "call", matches: (callees ?? []).map((target) => ({ target, score: isType(target) ? 1 : 2 })) };
  }

  #scorerFor(cursor: CursorAnalysis): NameScorer {
    if (this.#scoring?.cursor !== cursor) {
      const { names } = cursor.types;
      this.#counts.moveTo(cursor.text, cursor.offset, names.siblings(names.current));
      this.#scoring = { cursor, scorer: new NameScorer(cursor, this.#counts, this.index) };
    }
    return this.#scoring.scorer;
  }

  /** The best of the matches, each once. Undefined if there are none. */
  #definitionsOf(list: MatchList | undefined, { path }: Document, typed: string): NeededDefinitions | undefined {
    if (!list) return undefined;
    const { kind, owner, matches } = list;
    const definitions: NeededDefinition[] = [];
    let chars = 0;
    for (const { target } of matches.filter((it) => isElsewhere(it, path)).sort((a, b) => b.score - a.score)) {
      const namesakes = definitions.filter((it) => it.name === target.name);
      if (namesakes.length === MAX_OF_ONE_NAME) continue;
      const isParsed = target instanceof Definition;
      if (!isParsed && namesakes.some((it) => it.files.includes(target.path))) continue;
      const found = isParsed ? this.#parsed(target, kind) : this.#indexed.read(target.path, target.name);
      const isRepeat = namesakes.some(
        (it) => it.signature === found?.signature || (it.label === found?.label && it.order === found.order),
      );
      if (!found || isRepeat) continue;
      chars += found.signature.length;
      if (kind === "name" && chars > MAX_NAME_LIST_CHARS) break;
      if (definitions.push(found) === MAX_DEFINITIONS[kind]) break;
    }
    return definitions.length > 0 ? { kind, typed, owner, definitions } : undefined;
  }

  #parsed({ name, declaration, source }: Definition, kind: NeededKind): NeededDefinition {
    const signature = declaration.signature.replace(/ \{$/, "");
    return {
      name,
      signature,
      source: "imports",
      label: this.workspace.nameOf(source.path),
      text: signature,
      order: declaration.line,
      files: [source.path],
      reason: REASONS[kind],
    };
  }
}

/** The edited file's outline is made from unmasked text, so its own definitions are never quoted. */
function isElsewhere({ target }: NameMatch, path: string | undefined): boolean {
  return target instanceof Definition ? target.source.text !== "" : target.path !== path;
}

function ownerName([holder]: ResolvedSymbol[]): string | undefined {
  return holder instanceof Definition ? holder.name : holder?.specifier;
}
