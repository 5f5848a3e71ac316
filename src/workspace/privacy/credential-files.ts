import { parse } from "node:path";
import { matchable, matcherOf } from "./patterns.ts";

const DATA = ["json", "yaml", "yml", "toml", "ini", "xml", "csv", "txt", "conf", "cfg", "properties", "env", "enc"];

const ENVIRONMENTS = [
  [".env*", "*.env", ".flaskenv", ".dev.vars", ".dev.vars.*", "wp-config.php", "local.settings.json"],
  ["local", "dev", "development", "staging", "prod", "production"].map((stage) => `*.env.${stage}`),
  ["*.tfvars", "*.tfvars.json", "*.tfstate", "*.tfstate.*"],
];

const KEYS = [
  ["*.pem", "*.key", "*.p8", "*.p12", "*.pfx", "*.ppk", "*.jks", "*.keystore", "*.keytab", "*.gpg", "*.ovpn"],
  ["id_rsa*", "id_dsa*", "id_ecdsa*", "id_ed25519*", "ssh_host_*_key", ".ssh/", ".gnupg/", "**/sops/age/"],
  ["/etc/shadow", "/etc/wireguard/", "*.nmconnection", "wpa_supplicant*.conf"],
];

/** Password stores, and the temporary files in which their `edit` commands put a decrypted entry. */
const PASSWORD_MANAGERS = [
  ["*.kdbx", ".password-store/", ".passage/", "**/gopass/stores/", "**/.local/share/keyrings/"],
  ["**/pass.*/*.txt", "**/passage.*/*.txt", "gopass-edit*", "/dev/shm/gopass*", "**/.ansible/tmp/"],
];

/** Where other tools keep their logins. */
const LOGINS = [
  [".netrc", "_netrc", ".authinfo", ".htpasswd", ".git-credentials", "**/.git/config", "**/.git/modules/**/config"],
  [".npmrc", ".yarnrc.yml", ".pypirc", "**/pypoetry/auth.toml", "**/.bundle/config", "**/.hex/hex.config"],
  ["**/.m2/settings*.xml", "**/.gradle/gradle.properties", "**/.nuget/NuGet/NuGet.Config", ".Renviron"],
  [".pgpass", "pgpass.conf", ".pg_service.conf", ".my.cnf", ".mylogin.cnf", "**/.dbt/profiles.yml", ".snowsql/"],
  [".aws/", ".azure/", ".oci/", ".kube/", "kubeconfig", "*.kubeconfig", ".s3cfg", ".boto", ".passwd-s3fs"],
  ["**/.config/gcloud/", "**/.config/doctl/", "**/.config/hcloud/", "**/.config/op/", "**/.config/configstore/"],
  ["rclone.conf", ".databrickscfg", ".terraformrc", "credentials.tfrc.json", "**/.fly/config.yml", ".sentryclirc"],
  ["**/.docker/config.json", ".dockercfg", ".dockerconfigjson", ".vault-token", ".vault_pass*", ".vault-pass*"],
  ["**/gh/hosts.yml", "**/GitHub CLI/hosts.yml", "**/glab-cli/config.yml", "**/.config/hub", "**/.config/tea/"],
  ["**/github-copilot/*.json", ".claude.json", "**/.gemini/oauth_creds.json", "**/.config/stripe/", "kaggle.json"],
  ["**/*huggingface/token", "**/huggingface/stored_tokens", "**/.wrangler/config/", "**/.config/netlify/"],
  [".msmtprc", ".fetchmailrc", ".smbcredentials", ".*_history", "fish_history"],
  ["**/bonk/config.json", "**/.bonk/config.json"],
];

const TELLING_NAMES = [
  ["service-account*.json", "service_account*.json", "client_secret*.json", "*.secret", "*.secrets", "auth.json"],
  // Only a file of these names: a folder called `credentials` usually holds ordinary code.
  ["credentials", "!credentials/", ".credentials", "secrets", "!secrets/"],
  DATA.flatMap((type) => [`*credentials.${type}`, `credentials.*.${type}`, `*secrets.${type}`, `secrets.*.${type}`]),
  DATA.flatMap((type) => [`secret.${type}`, `**/secrets/**/*.${type}`]),
];

/** Whatever follows a data file's own extension, as in `secrets.yaml.prod`. `env` is also a word in code's names. */
const AFTER_DATA = new RegExp(`(?<=[^/]\\.(?:${DATA.filter((it) => it !== "env").join("|")}))[._-][^/]*$`, "i");

const matcher = matcherOf([ENVIRONMENTS, KEYS, PASSWORD_MANAGERS, LOGINS, TELLING_NAMES].flat(2));

/** Whether `path` is named like a file that holds credentials. No setting and no `!` pattern overrules this. */
export function isCredentialFile(path: string, isFolder: boolean): boolean {
  const name = matchable(parse(path).root, path, isFolder);
  return matcher.ignores(name) || matcher.ignores(name.replace(AFTER_DATA, ""));
}
