export interface UsualCheck {
  command: string;
  globs: string[];
  /** A file whose presence suggests that the project can use this check. */
  marker: string;
}

const python = process.platform === "win32" ? "python" : "python3";
const SCRIPTS = ["*.ts", "*.tsx", "*.mts", "*.cts", "*.js", "*.jsx", "*.mjs", "*.cjs"];

/** The built-in checks, which a setting can turn on by name alone. */
export const USUAL_CHECKS: Record<string, UsualCheck> = {
  typescript: { command: "npx --no -- tsc --noEmit --pretty false", globs: SCRIPTS, marker: "tsconfig.json" },
  "npm-test": { command: "npm test", globs: SCRIPTS, marker: "package.json" },
  pytest: { command: `${python} -m pytest -q --tb=short`, globs: ["*.py"], marker: "pyproject.toml" },
  ruff: { command: "ruff check --output-format concise", globs: ["*.py"], marker: "ruff.toml" },
  mypy: { command: "mypy .", globs: ["*.py"], marker: "mypy.ini" },
  "cargo-check": { command: "cargo check --quiet --message-format short", globs: ["*.rs"], marker: "Cargo.toml" },
  "cargo-test": { command: "cargo test --quiet --message-format short", globs: ["*.rs"], marker: "Cargo.toml" },
  "go-vet": { command: "go vet ./...", globs: ["*.go"], marker: "go.mod" },
  "go-test": { command: "go test ./...", globs: ["*.go"], marker: "go.mod" },
};
