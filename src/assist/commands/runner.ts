import { resolve } from "node:path";
import { type ChatPrompt, promptText } from "../../providers/provider.ts";
import { messageOf } from "../../util/log.ts";
import { statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, uriOf } from "../../workspace/document.ts";
import { ChatClient, type Reply } from "../chat-client.ts";
import { checkSendable, rootAt } from "../file-access.ts";
import { whyUnwritable } from "../patch/patch.ts";
import { checkComplete, UnusableReply } from "../reply/format.ts";
import { interpret } from "../reply/interpret.ts";
import type { Progress, Services } from "../services.ts";
import { promptsFor } from "./prompt.ts";
import type { FollowUp, Outcome, Task } from "./task.ts";
import { Variables } from "./variables.ts";

export type { FollowUp, Outcome, Task };

/** Asks the model, and works out what its reply would change. Nothing is changed here. */
export async function run(services: Services, task: Task, progress: Progress): Promise<Outcome> {
  const { command, target } = task;
  const { workspace } = services;
  const { document } = target;
  checkSendable(workspace, document.name);
  const client = await ChatClient.at(services, document.path, [task.modelReference ?? {}, command], progress.signal);
  const context = await task.context?.(client);
  const variables = new Variables(services, command, target, client, task.given, progress.onNote);
  const newFile = command.action === "new_file" ? await newFileOf(services, task, variables) : undefined;
  const promptWith = await promptsFor(task, variables, context?.text);
  const prompt = promptWith();
  const [size, room] = [promptText(prompt).length, client.room(command.max_tokens)];
  if (size > room)
    throw new UserError(
      `The prompt has ${size} characters, and ${client.model.name} has room for ${room}. Select less, or use a model with a larger window.`,
    );
  const files = [document.name, ...variables.files, ...(context?.files ?? [])];
  // A file may have been excluded since the first check, as loading a model can take minutes.
  for (const file of files) checkSendable(workspace, file, client);

  const known = { target, files, provider: client.provider, model: client.model.name };
  const sampling = { maxTokens: command.max_tokens, temperature: command.temperature, stop: command.stop };
  const ask = (request: ChatPrompt, onText: Progress["onText"]): Promise<Reply> =>
    client.ask(request, document.language.id, sampling, { ...progress, onText });
  let received = "";
  const askAgain = async (correction: string): Promise<Reply | undefined> => {
    const second = promptWith({ reply: received, input: correction });
    if (promptText(second).length > room) return undefined;
    for (const file of files) checkSendable(workspace, file, client);
    progress.onNote?.("The reply can't be used as it is, so the model is asked once more.");
    try {
      const answer = await ask(second, progress.onText);
      checkComplete(answer);
      return answer;
    } catch (error) {
      progress.signal.throwIfAborted();
      progress.onNote?.(messageOf(error));
      return undefined;
    }
  };
  let reply: Reply | undefined;
  try {
    reply = await ask(prompt, (text) => {
      received += text;
      progress.onText?.(text);
    });
    const exchange = { task, secretMap: variables.secretMap, newFile, onNote: progress.onNote, askAgain };
    return { ...known, timing: reply.timing, ...(await interpret(reply, exchange)) };
  } catch (error) {
    if (progress.signal.aborted || !(error instanceof UnusableReply || received)) throw error;
    return { ...known, timing: reply?.timing, text: received, problem: (error as Error).message };
  }
}

async function newFileOf({ workspace }: Services, { command, target }: Task, variables: Variables): Promise<Document> {
  const path = resolve(rootAt(workspace, target.document.path), (await variables.fill(command.path ?? "")).trim());
  const isTaken = statOf(path) ?? workspace.documents.at(path)?.text.trim();
  const obstacle = isTaken ? `${workspace.nameOf(path)} exists already.` : whyUnwritable(workspace, path);
  if (obstacle) throw new UserError(`"${command.name}" can't make its file: ${obstacle}`);
  return new Document(uriOf(path), "", "");
}
