import { DataContext } from "../../../src/context/data/data-context.ts";
import { indexed } from "../../workspace/index/project.ts";

/** A project in which `seen` gives the texts that a buffer is offered, best first. */
export function withData(files: Record<string, string>) {
  const project = indexed(files);
  const data = new DataContext(project.workspace, project.index);
  async function seen(name: string, marked = "", languageId = "") {
    const { document, offset } = await project.open(name, marked, languageId);
    return (await data.near(document, offset)).map((it) => it.text);
  }
  return { ...project, seen };
}
