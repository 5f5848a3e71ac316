import { Transform, type TransformCallback } from "node:stream";

/** Enough for the largest document, even if each of its characters is escaped. */
export const MAX_MESSAGE_BYTES = 32_000_000;
/** The method that replaces a larger message. It keeps a request's id, and the document's URI if there was one. */
export const OVERSIZED = "bonk/oversized";

const MAX_HEADER_BYTES = 8192;
/** How much of each end of a dropped message is kept. Its id and URI come before or after the long text. */
const EDGE_BYTES = 4096;

/** Passes LSP messages through. Of one over the size limit, it keeps only the start and the end in memory. */
export class BoundedFrames extends Transform {
  #header = "";
  /** The bytes of the current message's body that are still to come. */
  #left = 0;
  #skipped: { start: string; end: string } | undefined;

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    const passed: (Buffer | string)[] = [];
    for (let at = 0; at < chunk.length; )
      at += this.#left > 0 ? this.#body(chunk.subarray(at), passed) : this.#head(chunk.subarray(at), passed);
    done(null, Buffer.concat(passed.map((it) => (typeof it === "string" ? Buffer.from(it, "latin1") : it))));
  }

  #head(bytes: Buffer, passed: (Buffer | string)[]): number {
    const text = this.#header + bytes.toString("latin1", 0, 256);
    const end = text.indexOf("\r\n\r\n");
    const used = (end < 0 ? text.length : end + 4) - this.#header.length;
    this.#header = end < 0 ? text.slice(-MAX_HEADER_BYTES) : "";
    if (end < 0) return used;
    this.#left = Number(/content-length: *(\d+)/i.exec(text.slice(0, end))?.[1] ?? 0);
    this.#skipped = this.#left > MAX_MESSAGE_BYTES ? { start: "", end: "" } : undefined;
    if (!this.#skipped && this.#left > 0) passed.push(headerFor(this.#left));
    return used;
  }

  #body(bytes: Buffer, passed: (Buffer | string)[]): number {
    const part = bytes.subarray(0, this.#left);
    this.#left -= part.length;
    const skipped = this.#skipped;
    if (!skipped) passed.push(part);
    else {
      skipped.start += part.toString("latin1", 0, EDGE_BYTES - skipped.start.length);
      skipped.end = (skipped.end + part.subarray(-EDGE_BYTES).toString("latin1")).slice(-EDGE_BYTES);
      if (this.#left === 0) passed.push(noteOf(`${skipped.start} ${skipped.end}`));
    }
    return part.length;
  }
}

function headerFor(bytes: number): string {
  return `Content-Length: ${bytes}\r\n\r\n`;
}

/** Builds the `OVERSIZED` message. Quotes inside JSON strings are escaped, so a pattern can find the real fields. */
function noteOf(edges: string): string {
  const field = (name: string): string | undefined =>
    new RegExp(`[{,]\\s*"${name}"\\s*:\\s*(-?\\d+|"(?:\\\\.|[^"\\\\])*")`).exec(edges)?.[1];
  const id = field("id");
  const body = `{"jsonrpc":"2.0",${id ? `"id":${id},` : ""}"method":"${OVERSIZED}","params":{"uri":${field("uri") ?? null}}}`;
  return headerFor(body.length) + body;
}
