import type { NeededDefinition, NeededDefinitions } from "../../context/needed.ts";
import type { Snippet } from "../../context/snippet.ts";
import { escapeRegExp, indentOf, lineStart } from "../../workspace/text.ts";

/** Comments that stand above one of the lines typed since the anchor. */
interface CommentBlock {
  /** The text from the anchor to the start of that line. */
  typedAbove: string;
  indent: string;
  comments: string[];
  /** The files that the comments quote are unchanged, and may still be sent. */
  isCurrent: () => boolean;
}

export interface AppendLimits {
  /** The characters that all comments together may take. */
  room: number;
  /** The characters that the server can prefill without holding up the suggestion for long. */
  affordable: number;
}

/** On a slow server, fewer letters match too many names to be worth a prefill. */
const MIN_LETTERS_WHEN_SLOW = 3;

/**
 * Definitions that turned out to be needed after a snapshot was frozen. They go at the prompt's end, as comments above
 * the line that needed them, so all that the server has cached before that line stays valid:
 *
 *     <|fim_middle|>  // Mailer.send(to: string, body: string): Promise<void>
 *       await mailer.
 */
export class AppendedContext {
  #blocks: CommentBlock[] = [];

  constructor(
    private readonly lineComment: string | undefined,
    /** The snapshot's own text. What it shows already is not added again. */
    private readonly frozenText: () => string,
    private readonly watch: (snippets: Snippet[]) => () => boolean,
  ) {}

  /** The text typed since the anchor with the comments in it, and the comments alone. */
  insertInto(typed: string): { typed: string; comments: string[] } {
    const blocks = this.#blocksFor(typed);
    let [result, done] = ["", 0];
    for (const { typedAbove, indent, comments } of blocks) {
      result += typed.slice(done, typedAbove.length) + comments.map((it) => `${indent}${it}\n`).join("");
      done = typedAbove.length;
    }
    return { typed: result + typed.slice(done), comments: blocks.flatMap((it) => it.comments) };
  }

  /** Adds what the prompt lacks of `needed` above the last line of `typed`. Returns whether it added anything. */
  add(needed: NeededDefinitions, typed: string, limits: AppendLimits): boolean {
    if (!this.lineComment) return false;
    const typedAbove = typed.slice(0, lineStart(typed, typed.length));
    const indent = indentOf(typed.slice(typedAbove.length));
    const prompt = this.frozenText() + this.insertInto(typedAbove).typed;
    const overhead = indent.length + this.lineComment.length + 2;
    const { lines, quoted } = chooseLines(needed, prompt, limits, overhead);
    if (lines.length === 0) return false;
    const comments = lines.map((it) => `${this.lineComment} ${it}`);
    this.#blocks = [...this.#blocksFor(typed), { typedAbove, indent, comments, isCurrent: this.watch(quoted) }];
    while (this.#blocks.reduce((size, it) => size + sizeOf(it), 0) > limits.room) this.#blocks.shift();
    return true;
  }

  #blocksFor(typed: string): CommentBlock[] {
    return this.#blocks.filter((it) => typed.startsWith(it.typedAbove) && it.isCurrent());
  }
}

function sizeOf({ indent, comments }: CommentBlock): number {
  return comments.reduce((size, it) => size + indent.length + it.length + 1, 0);
}

/** Signatures if they can be afforded, and otherwise names. `overhead` is what a comment adds to a line's length. */
function chooseLines(
  { kind, typed, owner, definitions }: NeededDefinitions,
  prompt: string,
  { room, affordable }: AppendLimits,
  overhead: number,
): { lines: string[]; quoted: NeededDefinition[] } {
  const isSlow = affordable < room;
  const hasWord = (pattern: string): boolean => new RegExp(`(?<![\\w$])${pattern}`).test(prompt);
  // The word may well be a keyword or a local name, for which no definition is worth a wait.
  if (isSlow && kind === "name" && (typed.length < MIN_LETTERS_WHEN_SLOW || hasWord(escapeRegExp(typed))))
    return { lines: [], quoted: [] };

  const missing = definitions.filter((it) => !prompt.includes(it.signature) && !prompt.includes(it.text));
  const limit = Math.min(room, affordable);
  const heading = owner && kind === "members" ? [`${owner} has:`] : [];
  const headingSize = heading.join("").length + heading.length * overhead;
  const signed = takeWithin(missing, limit - headingSize, (it) => it.signature.length + overhead);
  if (signed.length === missing.length || (!isSlow && signed.length > 0)) {
    // The best signatures are in the prompt already, so a long list is not continued on every key.
    const isContinued = signed.length < missing.length && missing[0] !== definitions[0];
    const quoted = isContinued ? [] : signed;
    return { lines: quoted.length > 0 ? [...heading, ...quoted.map((it) => it.signature)] : [], quoted };
  }
  const listed = takeWithin(definitions, limit - headingSize, (it) => it.name.length + 2);
  const quoted = listed.filter((it) => !hasWord(`${escapeRegExp(it.name)}(?![\\w$])`));
  const names = [...new Set(quoted.map((it) => it.name))].join(", ");
  return { lines: names ? [[...heading, names].join(" ")] : [], quoted };
}

/** The longest start of `items` whose total size is within `limit`. */
function takeWithin<T>(items: T[], limit: number, sizeOf: (item: T) => number): T[] {
  let size = 0;
  const over = items.findIndex((item) => {
    size += sizeOf(item);
    return size > limit;
  });
  return over < 0 ? items : items.slice(0, over);
}
