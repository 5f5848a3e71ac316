import { lineStart } from "../../workspace/text.ts";
import { enclosingLines } from "../enclosing.ts";
import { firstFound } from "./caches.ts";
import { accessBefore, chainsIn, codeOnly, expressionBefore, nameBefore, openerBefore } from "./chains.ts";
import { Locals } from "./locals.ts";
import { definitionsAmong, type Module, type ResolvedSymbol } from "./names.ts";
import { ReceiverResolver } from "./receivers.ts";
import { type Definition, outlineOf, type Source } from "./source.ts";
import { isType, type TypeInference } from "./types.ts";

/** How much of the text above the cursor is searched for variables and open brackets. */
const WINDOW = 6000;
const MAX_NESTING = 4;
const PLACEHOLDER = "__cursor";

/** What the text before the cursor says about the next name: its receiver, the calls around it, its expected type. */
export class CursorAnalysis {
  /** The text before the name that is being typed, without comments and strings. */
  readonly code: string;
  /** The letters of that name that are typed so far. */
  readonly typed: string;
  /** The expression before the dot, if that name is a member. */
  readonly receiver: string | undefined;
  readonly locals: Locals;
  readonly #receivers: ReceiverResolver;

  constructor(
    readonly types: TypeInference,
    readonly text: string,
    readonly offset: number,
    self: Definition[],
  ) {
    this.typed = nameBefore(text, offset);
    const end = offset - this.typed.length;
    const start = end > WINDOW ? Math.min(end, text.indexOf("\n", end - WINDOW) + 1 || end - WINDOW) : 0;
    const { code, modules } = nameInlineImports(text.slice(start, end), types.names.current);
    this.code = codeOnly(code, types.names.current.language);
    const access = accessBefore(this.code, this.code.length) || Number(/\w:$/.test(this.code.slice(-2)));
    this.receiver = access > 0 ? expressionBefore(this.code, this.code.length - access) : this.#destructured();
    this.locals = new Locals(types, this.code, self, modules);
    this.#receivers = new ReceiverResolver(types, this.locals);
  }

  /** The types of an expression that ends near the cursor. */
  typesOf(expression: string): ResolvedSymbol[] {
    return this.types.ofExpression(expression, this.locals.scopeAt(this.code.length));
  }

  /** The types or the module that the name being typed is a member of. */
  receiverTypes(): ResolvedSymbol[] {
    if (!this.receiver) return [];
    const found = this.types.of(this.#receivers.follow(this.#receiverChain(), this.code.length));
    // A receiver such as `(await load())` has its type in a later chain.
    return found.length > 0 ? found : this.typesOf(this.receiver);
  }

  /** The types of the variable, field or module `name`, if it were written at the cursor. None are guessed. */
  typesOfNextName(name: string): ResolvedSymbol[] {
    const found =
      this.receiver === undefined
        ? this.locals.scopeAt(this.code.length)(name)
        : this.receiverTypes().flatMap((it) => this.types.member(it, name));
    return this.types.of(found.filter((it) => !("declaration" in it) || it.declaration.kind !== "function"));
  }

  isReceiverFromLibrary(): boolean {
    const [name, ...rest] = this.#receiverChain();
    return name !== undefined && rest.length === 0 && this.#receivers.isFromLibrary(name, this.code.length);
  }

  /** The members of `holders` that start with `prefix`, without those that are private to other code. */
  accessibleMembers(holders: ResolvedSymbol[], prefix = ""): Definition[] {
    const { names } = this.types;
    const siblings = new Set(names.siblings(names.current));
    const isAccessible = ({ declaration, source, parent }: Definition) =>
      !declaration.hidden || siblings.has(source) || (parent && this.locals.self.includes(parent));
    const all = ([] as Definition[]).concat(...holders.map((it) => this.types.members(it, prefix)));
    return all.filter((it) => it.name.startsWith(prefix) && isAccessible(it));
  }

  /** The function, or the type and its constructors, whose `(` is the innermost open bracket. */
  innermostCall(): Definition[] {
    const opener = openerBefore(this.code, this.code.length);
    return this.code[opener] === "(" ? this.#callee(opener) : [];
  }

  /** The module whose names are being imported here. */
  importedModule(): Module | undefined {
    const { text, offset } = this;
    const from = this.types.names.current;
    const start = enclosingLines(text, offset).find((it) => text[it.from] !== "<")?.from ?? lineStart(text, offset);
    if (offset - start > 1000 || !/^\s*(?:import|from|use)\b/.test(text.slice(start, offset))) return undefined;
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

  #receiverChain(): string[] {
    return chainsIn(this.receiver ?? "")[0]?.names ?? [];
  }

  #callee(opener: number): Definition[] {
    const [chain] = chainsIn(expressionBefore(this.code, opener));
    const [name = "", ...receiver] = chain?.names.toReversed() ?? [];
    const holders = this.types.of(this.#receivers.follow(receiver.reverse(), opener));
    const members = holders.flatMap((it) => this.types.member(it, name));
    // Ruby's `Cart.new(` has no member to find if the class has no constructor of its own.
    const ofReceiver = members.length === 0 && name === "new" ? holders.filter(isType) : members;
    const found = receiver.length > 0 ? ofReceiver : this.#receivers.scopeAt(opener)(name);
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

  /** The types of the arguments, or of the literal, that the bracket at `opener` starts. */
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

/** Replaces each import that is an expression, such as `require("cart")`, by a made-up name of the same length. */
function nameInlineImports(text: string, from: Source): { code: string; modules: Map<string, Module> } {
  const modules = new Map<string, Module>();
  const { inlineImport } = from.language.modules;
  const nameFor = (call: string, specifier: string): string => {
    const name = `_${modules.size}`.padEnd(call.length, "_");
    modules.set(name, { specifier, from });
    return name;
  };
  return { code: inlineImport ? text.replace(inlineImport, nameFor) : text, modules };
}
