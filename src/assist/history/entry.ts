import * as z from "zod";

// The stored format of a history entry. All text in an entry has had its secrets masked.

const followUp = z.object({ reply: z.string(), input: z.string() });

/** One target of a command, and the reply for it. */
const part = z.object({
  uri: z.string(),
  /** The target's first line, counted from 0. */
  line: z.int(),
  /** The target's number of lines. Unset for a whole file. */
  lines: z.int().optional(),
  before: z.string(),
  /** The reply, or the code in it. */
  text: z.string(),
  /** Set where `text` can be applied: to the target, or as the file at `newFile`. */
  isUsable: z.boolean().default(false),
  newFile: z.string().optional(),
  followUps: z.array(followUp).default([]),
});

const attachmentsSchema = z.object({
  file: z.array(z.string()).optional(),
  outline: z.array(z.string()).optional(),
  text: z.array(z.string()).optional(),
  exec: z.array(z.string()).optional(),
  url: z.array(z.string()).optional(),
});

export const KINDS = ["display", "insert", "replace", "new_file", "append", "chat", "undo"] as const;

export const entrySchema = z.object({
  version: z.literal(1),
  /** Zero when the entry's file is missing. */
  id: z.int().default(0),
  at: z.string().default(""),
  kind: z.enum(KINDS).default("display"),
  command: z.string().default(""),
  input: z.string().default(""),
  provider: z.string().default(""),
  model: z.string().default(""),
  /** The real path of the project that the command ran in. Entries made by version 0.1.0 lack it. */
  root: z.string().optional(),
  /** Every file that the entry may quote. Its text is not shown once one of them is excluded. */
  files: z.array(z.string()).default([]),
  parts: z.array(part).default([]),
  problem: z.string().optional(),
  /** For a later step of a run that writes files: the id of that run's first step. */
  run: z.int().optional(),
  attachments: attachmentsSchema.optional(),
  checks: z.array(z.object({ name: z.string(), verdict: z.string() })).optional(),
  /** The files were written, and their earlier bytes are kept. */
  wrote: z.boolean().optional(),
  /** For a finished undo that reverted a step and all later ones: that step's id. */
  undid: z.int().optional(),
  /** For a finished undo that reverted only some steps: their ids. */
  undidSteps: z.array(z.int()).optional(),
});

export type Entry = z.output<typeof entrySchema>;
export type Part = Entry["parts"][number];
export type Attachments = z.output<typeof attachmentsSchema>;
/** An entry that is not stored yet. */
export type NewEntry = Partial<Omit<Entry, "version" | "id" | "at">>;

/** The entry's line in a listing. */
export function describeEntry(entry: Entry, nameOf: (uri: string) => string): string {
  const { id, at, command, input, parts, problem, checks = [], wrote } = entry;
  const when = new Date(Date.parse(at) - new Date(at).getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(5, 16)
    .replace("T", " ");
  const instruction = (parts[0]?.followUps.at(-1)?.input ?? input).replace(/\s+/g, " ");
  const notes = [
    wrote && "written",
    problem && (parts.length > 0 ? "not usable" : "text withheld"),
    ...checks.map((it) => `${it.name} ${it.verdict}`),
  ].filter(Boolean);
  const words = [
    command,
    ...new Set(parts.map((it) => nameOf(it.newFile ?? it.uri))),
    instruction && JSON.stringify(instruction.slice(0, 50)),
  ];
  return `${String(id).padStart(3)}  ${when}  ${words.filter(Boolean).join(" ")}${notes.length > 0 ? `  (${notes.join(", ")})` : ""}`;
}
