import { decode } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import type { Repository } from "../../workspace/git/repository.ts";
import { encodeLike } from "../patch/encoding.ts";
import { followSpan, spliced } from "../patch/spans.ts";
import { onDisk } from "./changes.ts";
import { changedLines, type Hunk, hunksOf } from "./hunks.ts";

/** Puts one hunk into git's index, and leaves the rest of that file's entry as it is. The working tree is not touched. */
export async function stage(repository: Repository, hunk: Hunk): Promise<void> {
  const { file } = hunk;
  if (hunksOf(file).length === 1) {
    const isAsSeen = file.status === "deleted" || onDisk(file.path).after === file.after;
    if (!isAsSeen) throw new UserError(`${file.name} has changed since the walk began. Start it again.`);
    return void (await repository.run(["update-index", "--add", "--remove", "--", file.oldName, file.name]));
  }
  const [, mode, id = ""] =
    /^(\d+) (\w+) 0\t/.exec((await repository.run(["ls-files", "--stage", "--", file.name])).toString()) ?? [];
  if (!mode) throw new UserError(`${file.name} is in conflict, or not in the index. Stage it with git.`);
  const bytes = await repository.run(["cat-file", "blob", id]);
  const [staged = "", before = "", after = ""] = [decode(bytes), file.before, file.after];
  const [old, fresh] = [spanOf(before, changedLines(hunk, "old")), spanOf(after, changedLines(hunk, "new"))];
  // With a line on each side, so that lines which are only added have a place, and are not added twice.
  const around = (text: string, side: "old" | "new") => spanOf(text, changedLines(hunk, side), 1);
  const context = around(before, "old");
  const found = followSpan(before, staged, context);
  if (!found && followSpan(after, staged, around(after, "new"))) return;
  const shift = (found?.from ?? 0) - context.from;
  const text =
    found && spliced(staged, { from: old.from + shift, to: old.to + shift, text: after.slice(fresh.from, fresh.to) });
  const result = text === undefined ? undefined : encodeLike(bytes, text);
  if (!result)
    throw new UserError(
      `The index holds another change to these lines of ${file.name}. Stage them with \`git add -p\`.`,
    );
  if (staged === after || (old.from === old.to && followSpan(after, staged, around(after, "new")))) return;
  const blob = (await repository.run(["hash-object", "-w", "--no-filters", "--stdin"], result)).toString().trim();
  await repository.run(["update-index", "-z", "--index-info"], `${mode} ${blob}\t${file.name}\0`);
}

/** Whole lines with their ends, and `margin` more on each side. */
function spanOf(text: string, [first, last]: [number, number], margin = 0): { from: number; to: number } {
  const lines = text.split(/(?<=\n)/);
  const upTo = (count: number): number => lines.slice(0, Math.max(0, count)).join("").length;
  return { from: upTo(first - 1 - margin), to: upTo(last + margin) };
}
