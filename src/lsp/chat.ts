import * as z from "zod";
import { proposeBlock } from "../assist/chat/blocks.ts";
import { type Answer, Conversation } from "../assist/chat/conversation.ts";
import { completeMention } from "../assist/chat/mentions.ts";
import type { Result, Results } from "../assist/commands/results.ts";
import { rootAt } from "../assist/file-access.ts";
import type { Services } from "../assist/services.ts";
import { endpointsOf } from "../providers/endpoint.ts";
import { type Call, progressOf } from "./call.ts";
import { modelParam, parse } from "./params.ts";
import { pathIn, targetIn } from "./place.ts";

const textParams = z.object({ text: z.string(), model: modelParam });

/** The requests of a chat. Each method is `bonk/` and its name. */
export class Chat {
  readonly #chat: Conversation;

  constructor(
    private readonly services: Services,
    private readonly results: Results,
  ) {
    this.#chat = new Conversation(services);
  }

  async chat(call: Call): Promise<Answer> {
    return this.#chat.send(
      parse(textParams, call.params).text,
      { target: await targetIn(this.services.workspace, call.params) },
      progressOf(call),
    );
  }

  chatClear(): void {
    this.#chat.clear();
  }

  chatModel({ params }: Call): void {
    const { model: modelReference = {} } = parse(textParams.partial(), params);
    if (modelReference.provider)
      endpointsOf(modelReference.provider, this.services.workspace.settingsAt(pathIn(params)).settings.providers);
    this.#chat.modelReference = modelReference;
  }

  async chatBlock({ params }: Call): Promise<Result> {
    const { text } = parse(textParams, params);
    return proposeBlock(
      this.services.workspace,
      this.results,
      text,
      this.#chat.subject,
      await targetIn(this.services.workspace, params),
    );
  }

  async mentions({ params }: Call): Promise<{ mentions: string[] }> {
    const root = rootAt(this.services.workspace, pathIn(params));
    return { mentions: await completeMention(this.services, root, parse(textParams, params).text) };
  }
}
