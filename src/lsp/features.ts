import type { ClientCapabilities, Connection } from "vscode-languageserver";
import type { App } from "../app.ts";
import type { Document } from "../workspace/document.ts";
import type { Actions } from "./actions.ts";
import type { Assist } from "./assist.ts";
import type { Chat } from "./chat.ts";
import type { Models } from "./models.ts";
import type { NextEdits } from "./next-edit.ts";
import type { Review } from "./review.ts";

/** The features besides completion. Each is loaded by its first request, so that start-up pays for none. */
export interface Features {
  models: Models;
  assist: Assist;
  chat: Chat;
  review: Review;
  actions: Actions;
  nextEdits: NextEdits;
}

export class FeatureLoader {
  readonly loaded: Partial<Features> = {};
  readonly #makers: { [K in keyof Features]: () => Promise<Features[K]> };

  constructor(
    connection: Connection,
    app: App,
    capabilities: ClientCapabilities,
    documentOf: (params: unknown) => Document | undefined,
  ) {
    this.#makers = {
      models: async () => new (await import("./models.ts")).Models(app, documentOf),
      assist: async () => new (await import("./assist.ts")).Assist(app),
      chat: async () => new (await import("./chat.ts")).Chat(app, (await this.load("assist")).results),
      review: async () => new (await import("./review.ts")).Review(await this.load("assist")),
      actions: async () => {
        const [assist, nextEdits] = [await this.load("assist"), await this.load("nextEdits")];
        return new (await import("./actions.ts")).Actions(connection, assist, nextEdits, capabilities);
      },
      nextEdits: async () => new (await import("./next-edit.ts")).NextEdits(app),
    };
  }

  /** The server lets one load finish before the next starts, so no feature is made twice. */
  async load<K extends keyof Features>(name: K): Promise<Features[K]> {
    const feature = this.loaded[name] ?? (await this.#makers[name]());
    this.loaded[name] = feature;
    return feature as Features[K];
  }
}
