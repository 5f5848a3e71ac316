import { homedir } from "node:os";
import { dirname, join, parse } from "node:path";
import ignore, { type Ignore } from "ignore";
import { type EffectiveSettings, ignorePatterns, type SourcedLayer } from "../../config/configuration.ts";
import { ancestors, isInside, shortPath } from "../../util/paths.ts";
import { FileCache, statOf, TickCache } from "../../util/text-file.ts";

const DATA = ["json", "yaml", "yml", "toml", "ini", "xml", "csv", "txt", "conf", "cfg", "properties", "env", "enc"];

/** No setting and no `!` pattern brings these back. */
const SECRET_FILES = [
  [".env*", "*.env", ".dev.vars", "*.tfvars", "*.tfvars.json", "*.tfstate", "*.tfstate.*", "wp-config.php"],
  ["*.pem", "*.key", "*.p8", "*.p12", "*.pfx", "*.ppk", "*.jks", "*.keystore", "*.kdbx", "*.gpg", "*.ovpn"],
  ["id_rsa*", "id_dsa*", "id_ecdsa*", "id_ed25519*", ".ssh/", ".gnupg/", ".aws/", ".kube/", "kubeconfig"],
  [".netrc", "_netrc", ".npmrc", ".pypirc", ".pgpass", ".my.cnf", ".htpasswd", ".git-credentials", ".vault-token"],
  ["**/.docker/config.json", "**/.git/config", "**/bonk/config.json", "**/.bonk/config.json", ".*_history"],
  ["service-account*.json", "service_account*.json", "client_secret*.json", "*.secret", "*.secrets", "auth.json"],
  // Only a file of these names: a folder called `credentials` usually holds ordinary code.
  ["credentials", "!credentials/", ".credentials", "secrets", "!secrets/"],
  DATA.flatMap((type) => [`*credentials.${type}`, `credentials.*.${type}`, `*secrets.${type}`, `secrets.*.${type}`]),
  DATA.flatMap((type) => [`secret.${type}`, `**/secrets/**/*.${type}`]),
].flat();

interface SettingsRules {
  all: Ignore;
  absolute: Ignore;
}

interface FolderRules {
  folder: string;
  rules: Ignore;
}

function matcher(patterns: string | string[], ignorecase = true): Ignore {
  // Editors save accents in either Unicode form, whichever the disk uses.
  const lines = [patterns].flat().join("\n").normalize();
  return ignore({ allowRelativePaths: true, ignorecase }).add(lines);
}

function asPattern(folder: string, path: string, isFolder: boolean): string {
  return shortPath(folder, path).normalize() + (isFolder ? "/" : "");
}

/** Matches paths against the default secrets, `privacy.ignore`, `.bonkignore` and `.gitignore`. It follows no link. */
export class IgnoreRules {
  readonly #secrets = matcher(SECRET_FILES);
  readonly #fromSettings = new WeakMap<SourcedLayer, SettingsRules>();
  // A `.bonkignore` that can't be read might have named anything.
  readonly #files = new FileCache((text, path) =>
    path.endsWith(".bonkignore") ? matcher(text ?? "*") : matcher(text ?? "", process.platform !== "linux"),
  );
  readonly #bonkIgnores = this.#rulesDownTo(".bonkignore");
  readonly #gitIgnores = this.#rulesDownTo(".gitignore");
  readonly #gitExcludes = new TickCache((top) => this.#rulesIn(top, ".git/info/exclude"));
  readonly #repositoryOf = new TickCache((root) =>
    [...ancestors(root), root].findLast((folder) => statOf(join(folder, ".git"))),
  );

  /** Why `path` must never be sent, if there is a reason. */
  forbids(path: string, isFolder: boolean, roots: string[], effective: EffectiveSettings): string | undefined {
    const top = parse(path).root;
    if (this.#secrets.ignores(asPattern(top, path, isFolder))) return "it is named like a file of secrets";
    const holding = roots.filter((root) => isInside(root, dirname(path)));
    for (const layer of effective.layers) {
      const rules = this.#rulesOf(layer);
      if (!rules) continue;
      const bases = layer.folder ? [layer.folder] : holding.length > 0 ? holding : [top];
      const isNamed = bases.some((base) => rules.all.ignores(asPattern(base, path, isFolder)));
      if (isNamed || rules.absolute.ignores(asPattern(top, path, isFolder))) return "privacy.ignore excludes it";
    }
    // Each file counts by itself, so that a nested one can't undo an outer one.
    const found = this.#bonkIgnores
      .get(dirname(path))
      .find((it) => it.rules.ignores(asPattern(it.folder, path, isFolder)));
    return found && `${join(found.folder, ".bonkignore")} excludes it`;
  }

  gitIgnores(path: string, isFolder: boolean, root: string): boolean {
    const repository = this.#repositoryOf.get(root);
    // A root that its repository ignores whole, such as an unpacked dependency, is a project of its own.
    const top = repository && !this.#gitVerdict(root, true, repository) ? repository : root;
    return this.#gitVerdict(path, isFolder, top);
  }

  /** As in git, the deepest file that mentions a path decides, and nothing returns from an ignored folder. */
  #gitVerdict(path: string, isFolder: boolean, top: string): boolean {
    if (path === top || !isInside(top, path)) return false;
    if (this.#gitVerdict(dirname(path), true, top)) return true;
    const sources = [...this.#gitExcludes.get(top), ...this.#gitIgnores.get(dirname(path))];
    for (const { folder, rules } of sources.reverse()) {
      const verdict = isInside(top, folder) ? rules.test(asPattern(folder, path, isFolder)) : undefined;
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
    }
    return false;
  }

  /** For any folder, the ignore files called `name` in it and above it, outermost first. */
  #rulesDownTo(name: string): TickCache<FolderRules[]> {
    const cache: TickCache<FolderRules[]> = new TickCache((folder) => [
      ...(dirname(folder) === folder ? [] : cache.get(dirname(folder))),
      ...this.#rulesIn(folder, name),
    ]);
    return cache;
  }

  #rulesIn(folder: string, name: string): FolderRules[] {
    const rules = this.#files.get(join(folder, name));
    return rules ? [{ folder, rules }] : [];
  }

  /** A pattern that starts with a slash may be meant from the workspace root or from the disk's: both count. */
  #rulesOf(layer: SourcedLayer): SettingsRules | undefined {
    const patterns = ignorePatterns(layer);
    if (patterns.length > 0 && !this.#fromSettings.has(layer)) {
      const absolute = patterns.map((it) => it.replace(/^~\//, `${homedir()}/`)).filter((it) => /^\/[^*]+\/./.test(it));
      this.#fromSettings.set(layer, { all: matcher(patterns), absolute: matcher(absolute) });
    }
    return this.#fromSettings.get(layer);
  }
}
