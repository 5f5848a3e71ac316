/**
 * A model's reply so far. After every chunk each rule sees all of it again, and must give text that only grows: a rule
 * holds back what it may yet remove, and ends the reply once nothing more is wanted.
 */
export interface PartialReply {
  text: string;
  /** Unset while more may come. `length` means that a limit cut the text off. */
  ending?: "stop" | "length";
}

/** Ends the reply at `at`. */
export function cut(reply: PartialReply, at: number): PartialReply {
  return { text: reply.text.slice(0, at), ending: "stop" };
}

/** Keeps back the text from `from` while more may come. A finished reply is left whole. */
export function hold(reply: PartialReply, from: number): PartialReply {
  return reply.ending ? reply : { text: reply.text.slice(0, from) };
}

/** Drops the first `count` characters. */
export function skip(reply: PartialReply, count: number): PartialReply {
  return { ...reply, text: reply.text.slice(count) };
}

/** Cuts at the first of `marks`, and holds back an end that may be the start of one. */
export function cutAtAny(reply: PartialReply, marks: string[]): PartialReply {
  const { text } = reply;
  const found = marks.map((mark) => text.indexOf(mark)).filter((at) => at >= 0);
  if (found.length > 0) return cut(reply, Math.min(...found));
  const longest = Math.max(...marks.map((mark) => mark.length));
  for (let at = Math.max(0, text.length - longest); at < text.length; at++) {
    const end = text.slice(at);
    if (!marks.some((mark) => mark.startsWith(end))) continue;
    return reply.ending === "length" && end.length > 2 ? { ...reply, text: text.slice(0, at) } : hold(reply, at);
  }
  return reply;
}
