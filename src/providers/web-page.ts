import { decode } from "../util/text-file.ts";
import { endpointsOf } from "./endpoint.ts";
import { addressOf } from "./errors.ts";
import { Transport } from "./transport.ts";

const MAX_BYTES = 2_000_000;
const MAX_REDIRECTS = 5;
const LIMIT_MS = 20_000;

/** Fetches a page that the user has named, with no key, and through the same proxy as a provider. */
export async function fetchPage(address: string, outer: AbortSignal): Promise<{ text: string; isHtml: boolean }> {
  const signal = AbortSignal.any([outer, AbortSignal.timeout(LIMIT_MS)]);
  const fail = (why: string): Error => new Error(`Can't attach ${addressOf({ url: address })}: ${why}`);
  let url = address;
  let wasPublic = false;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw fail("give an address that starts with http:// or https://.");
    const [endpoint] = endpointsOf("page", { page: { type: "openai", url, session_key: false } });
    if (wasPublic && !endpoint.paid) throw fail("it redirects to a private address.");
    wasPublic = endpoint.paid;
    const response = await new Transport(endpoint)
      .send(new URL(url), { method: "GET", headers: {}, payload: undefined }, signal)
      .catch((error: Error) => {
        throw fail(
          `it can't be reached${/ \(.*?\)/.exec(error.message)?.[0] ?? ""}. Check the address and the network.`,
        );
      });
    const { statusCode: status = 0, headers } = response;
    if (status >= 300) response.destroy();
    if (status >= 300 && status < 400 && headers.location) url = new URL(headers.location, url).href;
    else if (status >= 300) throw fail(`it answered ${status}. Check the address.`);
    else {
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of response) {
        size += chunk.length;
        if (size > MAX_BYTES) throw fail("it is over 2 MB. Save the part that matters, and attach that file.");
        chunks.push(chunk);
      }
      const text = decode(Buffer.concat(chunks));
      if (text === undefined) throw fail("it is not text.");
      return { text, isHtml: /html/.test(headers["content-type"] ?? "") };
    }
  }
  throw fail("it redirects too often.");
}
