import type { Section } from "../../context/pack.ts";
import { defuser } from "../../providers/control-tokens.ts";
import type { Template } from "../../providers/templates.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { lineStart } from "../../workspace/text.ts";
import type { Gap, Material, Question } from "./prompt.ts";

/** The pieces that tokenizers split a line into before they merge bytes. A token never crosses from one to the next. */
const PIECE = /[^\p{L}\p{N}]?[\p{L}\p{M}]+|\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+/gu;

/** A frame has one template, so its material gives the same text for every key. */
const frozenTexts = new WeakMap<Material, string>();

export function lastPiece(typed: string): string {
  return typed.slice(lineStart(typed, typed.length)).match(PIECE)?.at(-1) ?? "";
}

/**
 * Splits the file at the anchor and sends what was typed since as if the model had written it, so a key only adds to
 * the prompt's end. There a model has only ever seen whole tokens, so the last piece is left for it to write again.
 */
export function anchoredFim(material: Material, gap: Gap, template: Template): Question {
  const defuse = defuser(template.tokens);
  const frozen = frozenTexts.get(material) ?? fill(template, material, defuse(material.above), defuse(material.below));
  frozenTexts.set(material, frozen);
  const typed = defuse(gap.typed);
  const leftOff = lastPiece(typed);
  const text = frozen + typed.slice(0, typed.length - leftOff.length);
  return { prompt: { kind: "raw", text, force: leftOff }, leftOff, tokens: template.tokens };
}

/** Splits the file at the cursor: slower to read, but the model has nothing to agree with. */
export function ordinaryFim(material: Material, gap: Gap, template: Template): Question {
  const defuse = defuser(template.tokens);
  const text = fill(template, material, defuse(prefixOf(material, gap)), defuse(gap.closers + material.below));
  return { prompt: { kind: "raw", text, force: "" }, leftOff: "", tokens: template.tokens };
}

/** For a service that applies the template itself. */
export function nativeFim(material: Material, gap: Gap): Question {
  const defuse = defuser([]);
  const prefix = defuse(asComments(material.sections, material.language) + prefixOf(material, gap));
  return { prompt: { kind: "infill", prefix, suffix: defuse(gap.closers + material.below) }, leftOff: "", tokens: [] };
}

/** A model writes a line's indent as part of its first token, and does badly when the indent is there already. */
function prefixOf({ above }: Material, { typed }: Gap): string {
  return above + typed.replace(/(?<=^|\n)[ \t]+$/, "");
}

function fill({ layout, file, tokens }: Template, material: Material, prefix: string, suffix: string): string {
  const defuse = defuser(tokens);
  const heading = (label: string): string => file?.heading.replace("{path}", () => defuse(label)) ?? "";
  const others = file
    ? material.sections.map(({ label, text }) => heading(label) + defuse(text)).join("") + heading(material.name)
    : defuse(asComments(material.sections, material.language));
  const inPrefix = !file || file.inPrefix;
  // One pass, so that a placeholder or a `$&` in the user's text stays text.
  const filled = layout.replace(/\{(prefix|suffix)\}/g, (_, part) =>
    part === "suffix" ? suffix : inPrefix ? others + prefix : prefix,
  );
  return inPrefix ? filled : others + filled;
}

function asComments(sections: Section[], { lineComment = "#" }: Language): string {
  const commented = ({ label, text }: Section): string => `${label}\n${text}`.replace(/^(?=.)/gm, `${lineComment} `);
  return sections.map((section) => `${commented(section)}\n`).join("");
}
