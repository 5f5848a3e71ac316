// A language server that answers only when a test tells it to, for exact control of what reaches the plugin, and when.
import { createConnection, TextDocuments } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";

const connection = createConnection();
const documents = new TextDocuments(TextDocument);
const heard = { requests: [], feedback: [], editRequests: [] };
const resolvers = [];
let answerEdit;

connection.onInitialize(() => ({ capabilities: { textDocumentSync: 2, inlineCompletionProvider: true } }));
connection.onRequest("bonk/status", () => ({ state: "ready" }));

connection.onRequest("textDocument/inlineCompletion", (params, token) => {
  const request = { ...params, cancelled: token.isCancellationRequested };
  token.onCancellationRequested(() => Object.assign(request, { cancelled: true }));
  heard.requests.push(request);
  return new Promise((resolve) => resolvers.push(resolve));
});
connection.onNotification("textDocument/didShowCompletion", () => heard.feedback.push("shown"));
connection.onNotification("textDocument/didPartiallyAcceptCompletion", ({ acceptedLength }) =>
  heard.feedback.push(`accepted ${acceptedLength}`),
);
connection.onNotification("bonk/didMoveCursor", ({ position }) => Object.assign(heard, { line: position.line }));
connection.onExecuteCommand(({ command }) => heard.feedback.push(command));

connection.onRequest("bonk/nextEdit", (params) => {
  heard.editRequests.push({ ...params, text: documents.get(params.textDocument.uri).getText() });
  return new Promise((resolve) => {
    answerEdit = resolve;
  });
});
connection.onNotification("textDocument/didShowInlineEdit", () => heard.feedback.push("edit shown"));
connection.onNotification("bonk/didDismissNextEdit", ({ item }) => heard.feedback.push(`dismissed ${item.text}`));

// Answers the latest request for a next edit. The edit is for the request's document unless it names another.
connection.onRequest("puppet/edit", async (edit) => {
  const { textDocument } = heard.editRequests.at(-1);
  answerEdit({ edits: [{ textDocument, command: { title: "", command: "edit accepted" }, ...edit }] });
  await new Promise(setImmediate);
});
connection.onRequest("puppet/heard", () => ({
  ...heard,
  documents: Object.fromEntries(documents.all().map((document) => [document.uri, document.getText()])),
}));
// `from` and `replace` are the ends of the range, counted from the cursor.
connection.onRequest("puppet/answer", async ({ text, from = 0, replace = 0, partial, request = -1, bonk }) => {
  const { position, partialResultToken } = heard.requests.at(request);
  const at = (offset) => ({ ...position, character: position.character + offset });
  const range = { start: at(from), end: at(replace) };
  const items = text ? [{ insertText: text, range, bonk, command: { title: "", command: "accepted all" } }] : [];
  if (partial) await connection.sendNotification("$/progress", { token: partialResultToken, value: items });
  else resolvers.at(request)({ items });
  await new Promise(setImmediate); // the answer goes out before this reply
});
connection.onRequest("puppet/status", (status) => connection.sendNotification("bonk/didChangeStatus", status));
connection.onRequest("puppet/say", (message) => connection.sendNotification("window/showMessage", message));

documents.listen(connection);
connection.listen();
