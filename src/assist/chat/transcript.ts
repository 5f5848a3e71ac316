import { UserError } from "../../util/user-error.ts";
import { countLines } from "../../workspace/text.ts";

export interface Transcript {
  system?: string;
  earlier: { question: string; reply: string }[];
  question: string;
}

const MARKER = /^===(SYSTEM|USER|ASSISTANT)===[ \t]*$/gm;

/** Reads a conversation from text. Text with no roles is one question, and consecutive turns of one role are joined. */
export function parseTranscript(text: string): Transcript {
  const marks = [...text.matchAll(MARKER)];
  const lead = { role: "USER", at: 0, text: text.slice(0, marks[0]?.index).trim() };
  const turns = [
    lead,
    ...marks.map((it, i) => ({
      role: it[1],
      at: it.index,
      text: text.slice(it.index + it[0].length, marks[i + 1]?.index).trim(),
    })),
  ];
  const transcript: Transcript = { earlier: [], question: "" };
  const joined = (old: string | undefined, more: string): string => (old ? `${old}\n\n${more}` : more);
  for (const turn of turns.filter((it) => it.text)) {
    const last = transcript.earlier.at(-1);
    if (turn.role === "SYSTEM") transcript.system = joined(transcript.system, turn.text);
    else if (turn.role === "USER") transcript.question = joined(transcript.question, turn.text);
    else if (transcript.question) {
      transcript.earlier.push({ question: transcript.question, reply: turn.text });
      transcript.question = "";
    } else if (last) last.reply = joined(last.reply, turn.text);
    else
      throw new UserError(
        `Line ${countLines(text.slice(0, turn.at))}: ===ASSISTANT=== comes before any question. Start with ===USER===.`,
      );
  }
  if (!transcript.question)
    throw new UserError(
      marks.length > 0
        ? "The transcript has nothing to answer. End it with a ===USER=== turn."
        : "There is no question. Give one as an argument, or on standard input.",
    );
  return transcript;
}
