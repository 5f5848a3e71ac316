import { dirname, join, resolve } from "node:path";
import type { Ignore } from "ignore";
import { ancestors, expandHome, isInside } from "../../util/paths.ts";
import { FileCache, TickCache } from "../../util/text-file.ts";
import { matchable, matcherOf } from "../privacy/patterns.ts";
import { GitConfig, xdgGitFile } from "./config.ts";
import { isTrue } from "./config-file.ts";
import { commonFolderOf, gitFolderOf, repositoryOf } from "./folders.ts";

/** The rules that hold throughout one work tree. */
interface TreeRules {
  /** The user's global ignore file, then `info/exclude`. */
  excludeFiles: string[];
  configFiles: string[];
  ignoresCase: boolean;
}

/** Says what git ignores, without running git. A tracked file that matches a rule counts as ignored too. */
export class GitIgnores {
  // An unreadable ignore file might have listed anything, so it ignores everything.
  readonly #files = new FileCache((text) => new GitIgnoreFile(text ?? "*"));
  readonly #filesNow = new TickCache((path) => this.#files.get(path));
  readonly #trees = new TickCache(treeRulesAt);

  /**
   * Whether git ignores `path` for someone who works in `root`. Inside a nested repository only that repository's
   * rules count, but the one around it may ignore it whole.
   */
  ignores(path: string, isFolder: boolean, root: string): boolean {
    const repository = repositoryOf(root);
    // A root that its repository ignores whole, such as an unpacked dependency, is a project of its own.
    const top = repository && !this.#ignoresBelow(repository, root, true) ? repository : root;
    return this.#ignoresBelow(top, path, isFolder);
  }

  /** The files whose change could alter the verdict on an entry of `folder`. */
  ruleFiles(folder: string): string[] {
    const tree = repositoryOf(folder) === folder ? this.#trees.get(folder) : undefined;
    return [join(folder, ".gitignore"), ...(tree?.excludeFiles ?? []), ...(tree?.configFiles ?? [])];
  }

  /** Walks down from `top`. As in git, the deepest file that mentions a path decides, and an ignored folder is final. */
  #ignoresBelow(top: string, path: string, isFolder: boolean): boolean {
    let sources: { folder: string; file: GitIgnoreFile }[] = [];
    let ignoresCase = false;
    for (const entry of [...ancestors(path), path]) {
      if (entry === top || !isInside(top, entry)) continue;
      const folder = dirname(entry);
      const names = [join(folder, ".gitignore")];
      if (folder === top || repositoryOf(folder) === folder) {
        const tree = this.#trees.get(folder);
        names.unshift(...tree.excludeFiles);
        sources = [];
        ignoresCase = tree.ignoresCase;
      }
      for (const file of names.map((name) => this.#filesNow.get(name))) if (file) sources.unshift({ folder, file });
      for (const { folder, file } of sources) {
        const verdict = file.verdict(matchable(folder, entry, isFolder || entry !== path), ignoresCase);
        if (verdict) return true;
        if (verdict === false) break;
      }
    }
    return false;
  }
}

function treeRulesAt(top: string): TreeRules {
  const gitFolder = repositoryOf(top) === top ? gitFolderOf(top) : undefined;
  if (!gitFolder) return { excludeFiles: [], configFiles: [], ignoresCase: process.platform !== "linux" };
  const config = new GitConfig(gitFolder);
  const global = config.get("core.excludesfile") ?? xdgGitFile("ignore");
  // An empty value, or the null device, is how users switch the global file off.
  const globals = /^(?:|\/dev\/null|nul)$/i.test(global) ? [] : [resolve(top, expandHome(global))];
  return {
    excludeFiles: [...globals, join(commonFolderOf(gitFolder), "info", "exclude")],
    configFiles: config.files,
    ignoresCase: isTrue(config.get("core.ignorecase")),
  };
}

class GitIgnoreFile {
  readonly #matchers = new Map<string, Ignore>();

  constructor(private readonly text: string) {}

  /** True if the last pattern that matches `name` ignores it, false if that is a `!` pattern, else undefined. */
  verdict(name: string, ignoresCase: boolean): boolean | undefined {
    const depth = name.replace(/\/$/, "").split("/").length - 1;
    const key = `${depth} ${ignoresCase}`;
    let matcher = this.#matchers.get(key);
    if (!matcher) {
      // The library also tests the folders above `name`, but another file may have un-ignored them, so they are
      // exempted.
      const keepFolders = Array.from({ length: depth }, (_, i) => `!/${"?*/".repeat(i + 1)}`);
      matcher = matcherOf([this.text, ...keepFolders], ignoresCase);
      this.#matchers.set(key, matcher);
    }
    const { ignored, unignored } = matcher.test(name);
    return ignored || (unignored ? false : undefined);
  }
}
