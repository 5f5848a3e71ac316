import * as z from "zod";

// What history stores. All text in an entry has had its secrets masked.

const followUp = z.object({ reply: z.string(), input: z.string() });

/** What one target was, and what became of it. */
const part = z.object({
  uri: z.string(),
  /** From 0, where the target began. */
  line: z.int(),
  /** Unset for a whole file. */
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
  /** Zero in a file that is missing. */
  id: z.int().default(0),
  at: z.string().default(""),
  kind: z.enum(KINDS).default("display"),
  command: z.string().default(""),
  input: z.string().default(""),
  provider: z.string().default(""),
  model: z.string().default(""),
  /** Every file that it may quote. It is deleted once one of them is excluded. */
  files: z.array(z.string()).default([]),
  parts: z.array(part).default([]),
  problem: z.string().optional(),
  /** The rest are for a step of a run on the disk. `run` is the id of its first step. */
  run: z.int().optional(),
  attachments: attachmentsSchema.optional(),
  checks: z.array(z.object({ name: z.string(), verdict: z.string() })).optional(),
  /** The files were written, and their earlier bytes are kept. */
  wrote: z.boolean().optional(),
  /** An undo that is complete: the step that it went back before. */
  undid: z.int().optional(),
});

export type Entry = z.output<typeof entrySchema>;
export type Part = Entry["parts"][number];
export type Attachments = z.output<typeof attachmentsSchema>;
export type Fresh = Partial<Omit<Entry, "version" | "id" | "at">>;

/** One line about it. */
export function describeEntry(entry: Entry, nameOf: (uri: string) => string): string {
  const { id, at, command, input, parts, problem, checks = [], wrote } = entry;
  const when = new Date(Date.parse(at) - new Date(at).getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(5, 16)
    .replace("T", " ");
  const asked = (parts[0]?.followUps.at(-1)?.input ?? input).replace(/\s+/g, " ");
  const notes = [wrote && "written", problem && "not usable", ...checks.map((it) => `${it.name} ${it.verdict}`)].filter(
    Boolean,
  );
  const words = [
    command,
    ...new Set(parts.map((it) => nameOf(it.newFile ?? it.uri))),
    asked && JSON.stringify(asked.slice(0, 50)),
  ];
  return `${String(id).padStart(3)}  ${when}  ${words.filter(Boolean).join(" ")}${notes.length > 0 ? `  (${notes.join(", ")})` : ""}`;
}
