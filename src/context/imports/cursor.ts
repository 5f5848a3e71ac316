import { lineStart } from "../../workspace/text.ts";
import { enclosingLines } from "../enclosing.ts";
import { accessBefore, chainsIn, codeOnly, expressionBefore, nameBefore, openerBefore } from "./chains.ts";
import { Locals } from "./locals.ts";
import { firstFound } from "./memo.ts";
import { definitionsAmong, type Meaning, type Module } from "./names.ts";
import { type Definition, outlineOf } from "./source.ts";
import { isType, type Types } from "./types.ts";

/** How much of the text above the cursor is searched for variables and open brackets. */
const WINDOW = 6000;
const MAX_NESTING = 4;
const PLACEHOLDER = "__cursor";

/** What the text before the cursor points to. */
export class Cursor {
  /** The text before the name that is being typed, without comments and strings. */
  readonly code: string;
  /** The start of that name. */
  readonly typed: string;
  /** The expression whose member it is, if it is one. */
  readonly receiver: string | undefined;
  readonly locals: Locals;

  constructor(
    private readonly types: Types,
    readonly text: string,
    readonly offset: number,
    self: Definition[],
  ) {
    this.typed = nameBefore(text, offset);
    const end = offset - this.typed.length;
    const start = end > WINDOW ? Math.min(end, text.indexOf("\n", end - WINDOW) + 1 || end - WINDOW) : 0;
    this.code = codeOnly(text.slice(start, end), types.names.current.language);
    const access = accessBefore(this.code, this.code.length) || Number(/\w:$/.test(this.code.slice(-2)));
    this.receiver = access > 0 ? expressionBefore(this.code, this.code.length - access) : this.#destructured();
    this.locals = new Locals(types, this.code, self);
  }

  /** The types of an expression that ends near the cursor. */
  typesOf(expression: string): Meaning[] {
    return this.types.ofExpression(expression, this.locals.scopeAt(this.code.length));
  }

  /** The module whose names are being imported here. */
  importedModule(): Module | undefined {
    const { text, offset } = this;
    const from = this.types.names.current;
    const start = enclosingLines(text, offset)[0]?.from ?? lineStart(text, offset);
    if (offset - start > 1000 || !/^(?:import|from|use)\b/.test(text.slice(start, offset))) return undefined;
    const code = text.slice(start, offset) + PLACEHOLDER + text.slice(offset, offset + 500);
    const entry = outlineOf(from.language, code).imports.find((it) => it.name?.includes(PLACEHOLDER));
    return entry && { specifier: entry.module, from };
  }

  /** The functions whose arguments hold the cursor, innermost first. */
  calls(): Definition[][] {
    const calls: Definition[][] = [];
    let opener = openerBefore(this.code, this.code.length);
    for (let depth = 0; opener >= 0 && depth < MAX_NESTING; depth++, opener = openerBefore(this.code, opener)) {
      if (this.code[opener] === "(") calls.push(this.#callee(opener));
    }
    return calls;
  }

  /** The types whose fields may be named here, as the keys of a literal or a pattern. */
  keyHolders(): Definition[] {
    const opener = openerBefore(this.code, this.code.length);
    if (opener < 0 || !/[{(,]\s*$/.test(this.code.slice(-200))) return [];
    return this.code[opener] === "(" ? this.#callee(opener).filter(isType) : this.#inside(opener, 0);
  }

  /** The types that a value written here should have. */
  expected(): Definition[] {
    return this.#expectedAt(this.code.length - expressionBefore(this.code, this.code.length).length, 0);
  }

  /** In `const { █ } = cart` the receiver follows the cursor, if it is written yet. */
  #destructured(): string | undefined {
    if (!/\b(?:const|let|var) \{(?:[^{}]*,)?\s*$/.test(this.code.slice(-300))) return undefined;
    return /^[^{}]*\} = (.*)/.exec(this.text.slice(this.offset, this.offset + 500))?.[1] ?? "";
  }

  #callee(opener: number): Definition[] {
    const [chain] = chainsIn(expressionBefore(this.code, opener));
    const found = chain ? (this.types.follow(chain.names, this.locals.scopeAt(opener)).at(-1) ?? []) : [];
    const callees = definitionsAmong(found.flatMap((it) => this.types.itself(it)));
    const constructors = callees.filter(isType).flatMap((it) => this.types.members(it));
    return [...callees, ...constructors.filter((it) => it.declaration.kind === "constructor")];
  }

  #expectedAt(offset: number, depth: number): Definition[] {
    const { types, code } = this;
    const lead = code.slice(Math.max(0, offset - 200), offset).replace(/[\s&*]+$|\bnew\s+$/, "");
    const end = Math.max(0, offset - 200) + lead.length;
    if (/\breturn\b[^\n{(]*$|=> \($/.test(lead)) return this.#results();
    const opener = openerBefore(code, offset);
    const [, key] = /(\w+)(?::|=)$/.exec(lead) ?? [];
    if (key && opener >= 0) {
      const holders = code[opener] === "(" ? this.#callee(opener) : this.#inside(opener, depth + 1);
      return definitionsAmong(types.of(holders.flatMap((it) => types.member(it, key))));
    }
    const [, annotation] = /\w: ([^=\n]+) =$/.exec(lead) ?? [];
    if (annotation) return types.namedIn(types.names.current, annotation);
    const operator = / (?:[!=]?==?|is|is not|\?\?=?)$/.exec(lead)?.[0];
    if (operator) return definitionsAmong(this.typesOf(expressionBefore(code, end - operator.length)));
    return opener >= 0 && /[{([,]$/.test(lead) ? this.#inside(opener, depth + 1) : [];
  }

  /** The types of what the bracket at `opener` holds. */
  #inside(opener: number, depth: number): Definition[] {
    const { types, code } = this;
    if (depth > MAX_NESTING) return [];
    if (code[opener] === "(") {
      const parameters = (it: Definition) =>
        types.namedIn(it.source, /\(.*\)/.exec(it.declaration.signature)?.[0] ?? "");
      return this.#callee(opener).flatMap((it) => (isType(it) ? [it] : parameters(it).filter(isType)));
    }
    const before = expressionBefore(code, code[opener - 1] === " " ? opener - 1 : opener);
    const named = before.endsWith(")") ? [] : types.namedIn(types.names.current, before).filter(isType);
    return named.length > 0 ? named : this.#expectedAt(opener, depth);
  }

  /** The types that the enclosing function says it returns. */
  #results(): Definition[] {
    const { text, types } = this;
    const heads = enclosingLines(text, this.offset).map(({ from, to }) => text.slice(from, to));
    const results = heads.map((it) => /\)(?::| ->)? ([^()]*|\([^()]*\) \{)\s*$/.exec(it.slice(-300))?.[1] ?? "");
    return firstFound(results, (it) => types.namedIn(types.names.current, it).filter(isType));
  }
}
