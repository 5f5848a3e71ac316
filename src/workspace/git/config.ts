import { homedir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import ignore, { type Ignore } from "ignore";
import { LRUCache } from "lru-cache";
import { expandHome, realPath } from "../../util/paths.ts";
import { readText } from "../../util/text-file.ts";
import { type GitSetting, isTrue, lastValue, readGitConfig } from "./config-file.ts";
import { commonFolderOf } from "./folders.ts";

/** Git stops at ten levels. This limit on the total also ends a file that includes itself several times. */
const MAX_FILES = 100;

const conditions = new LRUCache<string, Ignore>({ max: 50 });

/** `name` in git's folder under `$XDG_CONFIG_HOME`. */
export function xdgGitFile(name: string): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "git", name);
}

/**
 * The settings that git would use in one repository, with includes followed. They are read from git's files,
 * because starting git would take longer than a key may, and git may not be installed.
 */
export class GitConfig {
  /** Every file that was consulted, including those that don't exist. */
  readonly files: string[] = [];
  readonly #settings: GitSetting[] = [];
  readonly #localFile: string;

  constructor(private readonly gitFolder: string) {
    const { GIT_CONFIG_NOSYSTEM, GIT_CONFIG_SYSTEM = "/etc/gitconfig", GIT_CONFIG_GLOBAL } = process.env;
    const system = isTrue(GIT_CONFIG_NOSYSTEM) ? [] : [GIT_CONFIG_SYSTEM];
    const global = GIT_CONFIG_GLOBAL ? [GIT_CONFIG_GLOBAL] : [xdgGitFile("config"), join(homedir(), ".gitconfig")];
    this.#localFile = join(commonFolderOf(gitFolder), "config");
    for (const file of [...system, ...global, this.#localFile]) this.#read(file);
    if (isTrue(this.get("extensions.worktreeconfig"))) this.#read(join(gitFolder, "config.worktree"));
    this.#settings.push(...settingsFromEnvironment());
  }

  /** `key` is in lower case. */
  get(key: string): string | undefined {
    return lastValue(this.#settings, key);
  }

  #read(file: string): void {
    if (this.files.push(file) > MAX_FILES) return;
    for (const setting of readGitConfig(file)) {
      this.#settings.push(setting);
      const condition = /^includeif\.(.+)\.path$/.exec(setting.key)?.[1];
      if (condition ? this.#holds(condition, file) : setting.key === "include.path")
        this.#read(resolve(dirname(file), expandHome(setting.value)));
    }
  }

  /** Evaluates the condition of an `[includeIf "…"]` section in `file`. */
  #holds(condition: string, file: string): boolean {
    const [, kind, pattern = ""] = /^(gitdir|gitdir\/i|onbranch|hasconfig:remote\.\*\.url):(.+)/.exec(condition) ?? [];
    if (!kind) return false;
    if (kind === "onbranch") {
      const head = join(this.gitFolder, "HEAD");
      this.files.push(head);
      return matches(pattern, /(?<=^ref: refs\/heads\/).+/.exec(readText(head) ?? "") ?? []);
    }
    if (kind.startsWith("gitdir")) {
      const folders = [this.gitFolder, realPath(this.gitFolder)].map(withSlashes);
      return matches(gitFolderPattern(pattern, file), folders, kind === "gitdir/i");
    }
    const urls = readGitConfig(this.#localFile).flatMap((it) => (/^remote\..+\.url$/.test(it.key) ? it.value : []));
    return matches(pattern, urls);
  }
}

function settingsFromEnvironment(): GitSetting[] {
  return Array.from({ length: Number(process.env.GIT_CONFIG_COUNT) || 0 }, (_, i) => ({
    key: process.env[`GIT_CONFIG_KEY_${i}`]?.toLowerCase() ?? "",
    value: process.env[`GIT_CONFIG_VALUE_${i}`] ?? "",
  }));
}

function gitFolderPattern(pattern: string, file: string): string {
  if (pattern.startsWith("./")) return withSlashes(dirname(realPath(file))) + pattern.slice(1);
  if (pattern.startsWith("~/")) return withSlashes(realPath(homedir())) + pattern.slice(1);
  return isAbsolute(pattern) ? pattern : `**/${pattern}`;
}

function withSlashes(path: string): string {
  return process.platform === "win32" ? path.replaceAll("\\", "/") : path;
}

/** A condition's pattern is like one of `.gitignore`, anchored at the start. One that ends in `/` takes all below it. */
function matches(pattern: string, texts: string[], ignorecase = false): boolean {
  // A last path part is appended so that the pattern can't match a parent folder, as an ignore pattern would.
  const asPath = (text: string): string => `${text.replace(/\/+/g, "/").replace(/^\//, "")}/@`;
  const glob = `/${asPath(pattern.replace(/\/$/, "/**"))}`;
  const matcher = conditions.get(glob + ignorecase) ?? ignore({ allowRelativePaths: true, ignorecase }).add(glob);
  conditions.set(glob + ignorecase, matcher);
  return texts.some((text) => matcher.ignores(asPath(text)));
}
