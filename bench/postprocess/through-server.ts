import { basename } from "node:path";
import { Editor } from "../../test/support/editor.ts";
import { mockServer } from "../../test/support/mock-server.ts";
import { Sandbox } from "../../test/support/sandbox.ts";
import { type Hole, tokensOf, type Verdict, verdictOn } from "./holes.ts";

export type Verdicts = Record<"exact" | "echoing", Verdict>;

/** Starts a build of the server with default settings, on a mock llama-server. Gives a function that tries one hole. */
export async function startTrials(
  mode: string,
  entry?: string,
): Promise<(hole: Hole, id: string) => Promise<Verdicts>> {
  const model = await mockServer("llamacpp");
  const editor = Object.assign(new Editor(new Sandbox(), [], entry), { model });
  await editor.initialize(model.settings({ mode }));
  const attempt = async (hole: Hole, id: string, reply: string): Promise<Verdict> => {
    model.reply = tokensOf(reply);
    model.calls.length = model.traffic.length = 0;
    const file = editor.open(basename(hole.name), `${hole.before}█${hole.after}`, id);
    const accepted = file.with(await file.request().item);
    file.close();
    return verdictOn(hole, accepted);
  };
  return async (hole, id) => ({
    exact: await attempt(hole, id, hole.missing),
    echoing: await attempt(hole, id, hole.missing + hole.echo),
  });
}
