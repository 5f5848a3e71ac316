import { ErrorCodes, ResponseError } from "vscode-languageserver";
import * as z from "zod";
import { parseModelReference } from "../config/schema.ts";

/** The shapes of what clients send. Positions are clamped later, so any whole number will do. */

const position = z.object({ line: z.int(), character: z.int() });
const textDocument = z.object({ uri: z.string() });
const versioned = textDocument.extend({ version: z.int().optional().catch(undefined) });
const folders = z.array(z.object({ uri: z.string() })).catch([]);

export const modelParam = z.string().min(1).transform(parseModelReference).optional();
export const documentParams = z.object({ textDocument });
export const cursorParams = z.object({ textDocument, position });
const range = z.object({ start: position, end: position });
/** Where a command runs: on the range if it has any text, or else at the position. */
export const placeParams = z.object({
  position: position.optional(),
  range: range.optional(),
  diagnostics: z.array(z.object({ range, message: z.string() })).catch([]),
});
export const openParams = z.object({
  textDocument: versioned.extend({ languageId: z.string().catch(""), text: z.string() }),
});
export const changeParams = z.object({
  textDocument: versioned,
  contentChanges: z.array(z.object({ text: z.string(), range: range.nullish() })),
});
export const foldersParams = z.object({ event: z.object({ added: folders, removed: folders }) });
export const initializeParams = z.object({
  workspaceFolders: folders,
  rootUri: z.string().optional().catch(undefined),
  rootPath: z.string().optional().catch(undefined),
});
export const completionParams = cursorParams.extend({
  context: z
    .object({
      triggerKind: z.number(),
      selectedCompletionInfo: z.object({ range, text: z.string() }).optional().catch(undefined),
    })
    .optional()
    .catch(undefined),
  partialResultToken: z.union([z.string(), z.number()]).nullish(),
  bonk: z.object({ extent: z.enum(["line", "block"]).optional(), avoid: z.array(z.string()).optional() }).catch({}),
});

/** An item is named by the first argument of its command. `typed` says how much of it was in the buffer already. */
const offerArguments = z.tuple([z.int().optional(), z.object({ typed: z.int() }).optional()]).catch([undefined]);
export const acceptedParams = z.object({ command: z.string(), arguments: offerArguments });
export const itemParams = z.object({
  item: z
    .object({ command: z.object({ arguments: offerArguments }) })
    .optional()
    .catch(undefined),
  acceptedLength: z.int().catch(0),
  bonk: z.object({ typed: z.int() }).optional().catch(undefined),
});

export function parse<T>(shape: z.ZodType<T>, params: unknown): T {
  const { data, error } = shape.safeParse(params ?? {});
  if (!error) return data;
  const faults = error.issues.map((issue) => `${["params", ...issue.path].join(".")}: ${issue.message}`);
  throw new ResponseError(ErrorCodes.InvalidParams, faults.join("; "));
}
