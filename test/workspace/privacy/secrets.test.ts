import fc from "fast-check";
import { expect, test } from "vitest";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { MASK, maskSecrets } from "../../../src/workspace/privacy/secrets.ts";

// Built from parts, so that secret scanners leave this file alone.
const BODY = "Zk3mQ9xT2vLp8Rw4Yb6Nc1Hd5Fg7Js0AaEe2Uu4O";
const PEM = ["-----BEGIN RSA PRIVATE", "KEY-----"].join(" ");

/** The secret stands between « and ». */
const SECRETS = [
  ["a.py", `key = "«sk-ant-${BODY}»"`],
  ["a.py", `aws = "«AKIA${"IOSFODNN7EXAMPLE"}»"`],
  ["a.ts", `// see «ghp_${BODY}»`],
  ["a.ts", `const jwt = "«eyJ${BODY}.${BODY}.${BODY}»";`],
  ["a.ts", `headers: { Authorization: "Bearer «${BODY}»" }`],
  ["a.ts", 'const url = "postgres://app:«s3cr@t»@db/main";'],
  ["a.ts", 'const dbPassword: string = "«correct horse»";'],
  ["a.ts", `const API_KEY =\n  "«${BODY}»";`],
  ["a.go", `token := "«${BODY}»"`],
  ["a.php", "['password' => '«hunter2»']"],
  ["a.c", '#define API_TOKEN "«a1b2c3d4e5»"'],
  ["a.java", 'db.setPassword("«hunter2hunter2»");'],
  ["a.cs", 'var c = "Server=db;Password=«hunter»;";'],
  ["a.json", '{"client_secret": "«abcdef»"}'],
  ["a.yaml", "db:\n  password: «hunter»"],
  ["a.sh", `export GITHUB_TOKEN=«${BODY}»`],
  ["a.sql", "CREATE USER app WITH PASSWORD '«hunter»';"],
  ["a.py", 'password = "«h»'],
  ["a.java", 'var json = "{\\"password\\": \\"«hunter»\\"}";'],
  ["a.py", `body = '{"password": "«hunter»"}'`],
];

test.each(SECRETS)("masks the secret in %s: %s", (file, marked) => {
  expect(maskSecrets(marked.replace(/[«»]/g, ""), languageOf(file))).toBe(marked.replace(/«.*»/, MASK));
});

test.each([
  ["a.py", 'password = os.environ["DB_PASSWORD"]'],
  ["a.py", "def login(password: str, token: Token = None):"],
  ["a.py", 'password_label = "Enter your password"'],
  ["a.py", 'token = "identifier"'],
  ["a.py", 'answer = getpass("Password: ").strip()'],
  ["a.ts", 'log("bad secret: " + name + "!");'],
  ["a.kt", "val secret = loadSecret"],
  ["a.py", 'if password == "":\n    raise ValueError("no password")'],
  ["a.py", 'get("token", "default")'],
  ["a.ts", "interface Login { password: string; token: Uint8Array }"],
  ["a.ts", 'const bypass = "always"; const className = "sk-button-primary-outlined";'],
  ["a.ts", 'const sha = "3f786850e387550fdab836ed7e6dc881de23001b";'],
  ["a.yaml", "password: $DB_PASSWORD\ntoken: {{ vault.token }}"],
])("leaves %s alone: %s", (file, text) => {
  expect(maskSecrets(text, languageOf(file))).toBe(text);
});

test("no slice of a file shows any of a secret, and every line stays a line", () => {
  const text = `a = 1\nkey = """${PEM}\n${`${BODY}\n`.repeat(9)}-----END"""\npassword = "${BODY}"\nb = 2\n`;
  const property = fc.property(fc.nat(text.length), fc.nat(text.length), (a, b) => {
    const [from, to] = [Math.min(a, b), Math.max(a, b)];
    const masked = maskSecrets(text, languageOf("a.py"), from, to);
    expect([...BODY.matchAll(/(?=(.{3}))/g)].filter((it) => masked.includes(it[1] ?? ""))).toEqual([]);
    expect(masked.split("\n").length).toBe(text.slice(from, to).split("\n").length);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
