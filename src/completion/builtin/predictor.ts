import { candidates } from "./candidates.ts";
import { Continuations } from "./continuations.ts";
import type { TokenSources } from "./evidence.ts";
import type { LinePrefix } from "./line-prefix.ts";
import { continuePattern } from "./parallel.ts";
import { byModel, bySoleRepeat, type Prediction, search } from "./search.ts";
import { BufferTokens } from "./surroundings.ts";
import { WorkspaceIndex } from "./workspace-index.ts";

/**
 * The probability that an automatic suggestion needs. It is high because a wrong one stays in view for several keys.
 */
const CONFIDENT = 0.86;
const WORTH_A_GUESS = 1e-3;
const MAX_GUESSES = 5;
/** Accepting costs a key, so a single character saves nothing. */
const SHORTEST_OFFER = 2;
// These two sizes are in tokens: about 600 lines, and about 30.
const SMALL_PROJECT = 5000;
const SMALL_FILE = 250;
const TELLING_START = 8;
const MAX_ATTEMPTS = 3;

export interface LineQuery {
  path: string;
  /** The live buffer, with LF line ends. */
  text: string;
  offset: number;
  /** The user asked, so a guess is better than silence. */
  asked: boolean;
  /** Whether text from this workspace file may be offered. */
  allows: (path: string) => boolean;
}

/** Predicts the rest of a line from the open file and the workspace, with no model and no I/O. */
export class LinePredictor {
  private readonly workspace = new WorkspaceIndex();
  private readonly buffer = new BufferTokens();

  /** Replaces what is known of a file. Learn the nearest files first: a full index takes no new ones. */
  learn(path: string, text: string): void {
    this.workspace.learn(path, text);
  }

  forget(path: string): void {
    this.workspace.forget(path);
  }

  /** The chances of what may follow the cursor, for scoring a model's tokens. Undefined if the line is too long. */
  continuations({ path, text, offset, allows }: Omit<LineQuery, "asked">): Continuations | undefined {
    const prefix = this.buffer.moveTo(text, offset);
    const sources = { buffer: this.buffer, workspace: this.workspace, hidden: new Set([path]) };
    return prefix && new Continuations(prefix, sources, allows);
  }

  /** The rest of the line, best first: up to five guesses if asked, and otherwise one or none. */
  predict({ path, text, offset, asked, allows }: LineQuery): string[] {
    const insideCharacter = (text.codePointAt(offset - 1) ?? 0) > 0xffff;
    const prefix = insideCharacter ? undefined : this.buffer.moveTo(text, offset);
    if (!prefix) return [];
    const hidden = new Set([path]);
    for (let attempt = 1; ; attempt++) {
      const guesses = guess(prefix, { buffer: this.buffer, workspace: this.workspace, hidden }, asked);
      const refused = [...new Set(guesses.flatMap(({ paths }) => paths))].filter((source) => !allows(source));
      for (const source of refused) hidden.add(source);
      if (refused.length > 0 && attempt < MAX_ATTEMPTS) continue;
      const allowed = guesses.filter(({ paths }) => !paths.some((source) => hidden.has(source)));
      return [...new Set(allowed.map(({ rest }) => rest))].slice(0, MAX_GUESSES);
    }
  }
}

function guess(prefix: LinePrefix, sources: TokenSources, asked: boolean): Prediction[] {
  if (asked) return [...byPattern(prefix, sources), ...search(prefix, sources, byModel, WORTH_A_GUESS, MAX_GUESSES)];
  const confident = search(prefix, sources, byModel, CONFIDENT, 1);
  const [best] = confident.length > 0 ? confident : byLittleEvidence(prefix, sources);
  return best && best.rest.length >= SHORTEST_OFFER ? [best] : [];
}

/**
 * In a project too small for statistics, trusts a pattern or a single matching line. In a large one neither is safe.
 */
function byLittleEvidence(prefix: LinePrefix, sources: TokenSources): Prediction[] {
  const { buffer, workspace } = sources;
  const small = buffer.near.length + workspace.size < SMALL_PROJECT;
  const pattern = small || buffer.near.length < SMALL_FILE ? byPattern(prefix, sources) : [];
  const telling = prefix.line.length + prefix.partial.length >= TELLING_START;
  return pattern.length === 0 && small && telling ? search(prefix, sources, bySoleRepeat, 1, 1) : pattern;
}

function byPattern(prefix: LinePrefix, sources: TokenSources): Prediction[] {
  const word = prefix.partial.toString();
  const mayGrow = (): boolean => candidates(prefix, sources).some(({ text }) => text !== word);
  const rest = continuePattern(sources.buffer.linesAbove, prefix.line + word, mayGrow);
  return rest ? [{ rest, paths: [] }] : [];
}
