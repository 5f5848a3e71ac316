/**
 * A suggestion on its way through the rules. Each rule sees the whole reply so far, again after every chunk, and must
 * give text that only grows: it holds back what it may yet remove, and ends the draft once nothing more is wanted.
 */
export interface PartialReply {
  text: string;
  /** Unset while more may come. `length` means that the text was cut off where it stands. */
  ending?: "stop" | "length";
}

export function cut(draft: PartialReply, at: number): PartialReply {
  return { text: draft.text.slice(0, at), ending: "stop" };
}

/** Keeps back the text from `from`, unless the reply is over and it has turned out harmless. */
export function hold(draft: PartialReply, from: number): PartialReply {
  return draft.ending ? draft : { text: draft.text.slice(0, from) };
}

export function skip(draft: PartialReply, count: number): PartialReply {
  return { ...draft, text: draft.text.slice(count) };
}

/** Cuts at the first of `marks`, and holds back an end that may be the start of one. */
export function cutAtAny(draft: PartialReply, marks: string[]): PartialReply {
  const { text } = draft;
  const found = marks.map((mark) => text.indexOf(mark)).filter((at) => at >= 0);
  if (found.length > 0) return cut(draft, Math.min(...found));
  const longest = Math.max(...marks.map((mark) => mark.length));
  for (let at = Math.max(0, text.length - longest); at < text.length; at++) {
    const end = text.slice(at);
    if (!marks.some((mark) => mark.startsWith(end))) continue;
    return draft.ending === "length" && end.length > 2 ? { ...draft, text: text.slice(0, at) } : hold(draft, at);
  }
  return draft;
}
