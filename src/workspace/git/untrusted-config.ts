import { UserError } from "../../util/user-error.ts";
import { runGit } from "./run.ts";

/**
 * The settings by which the git commands that bonk uses could start a program, apart from those that `runGit` and the
 * diff flags always turn off. git-lfs is the user's own filter, but it runs the extensions that a repository names.
 */
const PROGRAM_KEY =
  /^(?:filter\..*\.(?:clean|smudge|process|required)|lfs\.extension\..*\.(?:clean|smudge)|hook\..*\.event)$/is;
const USER_SCOPES = ["system", "global"];

/**
 * The `key=value` overrides that disable each program named in a repository's own config, or in a file that it
 * includes. Each key is reset to the user's own value, so their global filters still run.
 */
export async function overridesForUntrusted(top: string, isAutomatic = false): Promise<string[]> {
  const { output, failure } = await runGit(top, ["config", "--list", "--show-scope", "-z"], { isAutomatic });
  if (failure) throw new Error(failure);
  const [userValues, repositoryValues] = [new Map<string, string>(), new Map<string, string>()];
  for (const [, scope = "", key = "", value = "true"] of output
    .toString()
    .matchAll(/(\w+)\0([^\n\0]+)(?:\n([^\0]*))?\0/g))
    if (PROGRAM_KEY.test(key)) (USER_SCOPES.includes(scope) ? userValues : repositoryValues).set(key, value);
  const keys = [...repositoryValues.keys()].filter((key) => repositoryValues.get(key) !== userValues.get(key));
  // `git -c` ends a key at its first "=", and bytes that are not UTF-8 can't be passed to it.
  const inexpressible = keys.find((key) => /[=\uFFFD]/.test(key));
  if (inexpressible)
    throw new UserError(
      `This repository's git config sets ${inexpressible}, which bonk can't turn off. Read .git/config, then run \`bonk-lsp trust\`.`,
    );
  return keys.map((key) => `${key}=${userValues.get(key) ?? ""}`);
}
