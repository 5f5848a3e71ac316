import { type CancellationToken, type Connection, LSPErrorCodes, ResponseError } from "vscode-languageserver";
import type { Progress } from "../assist/services.ts";

/** A `bonk/` request, as its handler sees it. */
export interface Call {
  params: unknown;
  signal: AbortSignal;
  /** Streams a value, if the client gave a `partialResultToken`. */
  progress(value: object): void;
}

export function progressOf({ signal, progress }: Call): Progress {
  return { signal, onText: (text) => progress({ text }), onNote: (note) => progress({ note }) };
}

/** Answers a request with `handle`. An error that it throws becomes a message for the user. */
export function onCall(connection: Connection, method: string, handle: (call: Call) => unknown): void {
  connection.onRequest(method, async (...args: unknown[]) => {
    // The cancellation token is the last argument, and the only one if the request has no parameters.
    const [token, params] = args.reverse() as [CancellationToken, { partialResultToken?: unknown } | undefined];
    const controller = new AbortController();
    if (token.isCancellationRequested) controller.abort();
    token.onCancellationRequested(() => controller.abort());
    const progress = (value: object): void => {
      if (params?.partialResultToken == null || controller.signal.aborted) return;
      void connection.sendNotification("$/progress", { token: params.partialResultToken, value });
    };
    try {
      return (await handle({ params, signal: controller.signal, progress })) ?? null;
    } catch (error) {
      if (error instanceof ResponseError) throw error;
      if (controller.signal.aborted) throw new ResponseError(LSPErrorCodes.RequestCancelled, "Cancelled.");
      throw new ResponseError(LSPErrorCodes.RequestFailed, (error as Error).message);
    }
  });
}
