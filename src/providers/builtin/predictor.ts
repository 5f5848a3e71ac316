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

/** Predicts the rest of a line from the lines that start the same way. */
export class LinePredictor {
  private readonly files = new Map<string, string>();

  learn(path: string, text: string): void {
    if (this.files.has(path) || this.files.size < 500) this.files.set(path, text.slice(0, 50_000));
  }

  forget(path: string): void {
    this.files.delete(path);
  }

  predict({ path, text, offset, asked, allows }: LineQuery): string[] {
    const start = text.slice(0, offset).lastIndexOf("\n") + 1;
    const typed = text.slice(start, offset).trimStart();
    if (typed.length < (asked ? 1 : 8)) return [];
    const live = text.slice(0, start) + text.slice(offset).replace(/^.*/, "");
    const rests = new Set<string>();
    for (const [source, content] of [...this.files, [path, live] as const].reverse()) {
      const at = content.indexOf(typed);
      if (at < 0 || (source === path ? content !== live : !allows(source))) continue;
      const rest = /^.*/.exec(content.slice(at + typed.length))?.[0];
      if (rest) rests.add(rest);
    }
    return asked || rests.size === 1 ? [...rests].slice(0, 5) : [];
  }
}
