import type { ClientCapabilities, Connection } from "vscode-languageserver";
import type { Completer } from "../completion/completer.ts";
import type { Document } from "../workspace/document.ts";
import type { Actions } from "./actions.ts";
import type { Assist } from "./assist.ts";
import type { Models } from "./models.ts";
import type { Review } from "./review.ts";

/** All but completion. Each is loaded by its first request, so that start-up pays for none. */
export interface Features {
  models(): Promise<Models>;
  assist(): Promise<Assist>;
  review(): Promise<Review>;
  actions(): Promise<Actions>;
}

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

export function featuresOf(
  connection: Connection,
  completer: Completer,
  capabilities: ClientCapabilities,
  documentOf: (params: unknown) => Document | undefined,
): Features {
  const assist = once(async () => new (await import("./assist.ts")).Assist(completer));
  return {
    assist,
    models: once(async () => new (await import("./models.ts")).Models(completer, documentOf)),
    review: once(async () => new (await import("./review.ts")).Review(await assist())),
    actions: once(async () => new (await import("./actions.ts")).Actions(connection, await assist(), capabilities)),
  };
}
