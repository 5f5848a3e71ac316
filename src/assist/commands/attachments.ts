import { join } from "node:path";
import { outlineAt } from "../../context/imports/graph.ts";
import { addressOf } from "../../providers/errors.ts";
import { fetchPage } from "../../providers/web-page.ts";
import { UserError } from "../../util/user-error.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { execute } from "../checks/checks.ts";
import { masked, noteUnclearEncoding, readFor } from "../file-access.ts";
import type { Attachments } from "../history/entry.ts";
import { OutputFilter } from "../output/output-filter.ts";
import type { Progress } from "../services.ts";
import type { Task } from "./runner.ts";
import { fenced } from "./template.ts";

/** Runs the commands and fetches the pages now, once. The privacy filter is applied each time the context is used. */
export async function attach(
  workspace: Workspace,
  root: string,
  wanted: Attachments,
  signal: AbortSignal,
  onNote?: Progress["onNote"],
): Promise<NonNullable<Task["context"]>> {
  const { file = [], outline = [], text = [], exec = [], url = [] } = wanted;
  const mask = (it: string): string => masked(workspace, join(root, "attachment.txt"), it);
  for (const path of [...file, ...outline]) noteUnclearEncoding(workspace, path, onNote);
  const runs = await Promise.all(
    exec.map(async (command) => ({ ...(await execute(command, process.cwd(), signal)), command })),
  );
  const broken = runs.find((it) => it.isBroken);
  if (broken)
    throw new UserError(`Can't attach the output of \`${broken.command}\`: ${broken.failure}. ${broken.output}`.trim());
  const pages = await Promise.all(
    url.map(async (it) => `The page ${addressOf({ url: it })}:\n${fenced(mask(await textOfPage(it, signal)))}`),
  );

  return async (client) => {
    const read = (path: string): string => readFor(client, workspace, path);
    const quoted = (what: string, path: string, it: string): string =>
      `${what} ${workspace.nameOf(path)}, to read and not to change:\n${fenced(it, languageOf(path).id)}`;
    const outlineOf = async (path: string): Promise<string> => {
      const { declarations } = await outlineAt(path, read(path));
      if (declarations.length === 0)
        throw new UserError(`bonk finds no declarations in ${workspace.nameOf(path)}. Attach the whole file.`);
      return quoted("The outline of", path, linesOf(declarations).join("\n"));
    };
    const filter = new OutputFilter(workspace, client, process.cwd(), onNote);
    const outputOf = async ({ command, longOutput }: (typeof runs)[number]): Promise<string> => {
      const output = filter.fitted(await filter.apply(longOutput, { command }));
      return `The output of \`${mask(command)}\`:\n${fenced(output)}`;
    };
    const sections = [
      ...(await Promise.all(outline.map(outlineOf))),
      ...file.map((path) => quoted("The file", path, read(path))),
      ...(await Promise.all(runs.map(outputOf))),
      ...pages,
      ...(await Promise.all(text.map(async (it) => mask(await filter.withholdPasted(it))))),
    ];
    return { text: sections.join("\n\n"), files: [...file, ...outline] };
  };
}

async function textOfPage(url: string, signal: AbortSignal): Promise<string> {
  const { text, isHtml } = await fetchPage(url, signal);
  if (!isHtml) return text;
  const skipped = ["img", "nav", "footer"].map((selector) => ({ selector, format: "skip" }));
  return (await import("html-to-text")).convert(text, {
    wordwrap: false,
    selectors: [...skipped, { selector: "a", options: { ignoreHref: true } }],
  });
}

function linesOf(declarations: Declaration[]): string[] {
  return declarations
    .filter((it) => !it.hidden)
    .flatMap(({ signature, members = [], close }) => [
      signature,
      ...linesOf(members).map((it) => `  ${it}`),
      ...(close ? [close] : []),
    ]);
}
