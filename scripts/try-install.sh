#!/usr/bin/env bash
# Installs the package outside the checkout, from `npm pack` and from a git URL (so: as committed), and uses each copy.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$repository/fixtures/shop" "$work/shop"
tarball=$(cd "$repository" && npm pack --silent --pack-destination "$work")

for source in "$work/$tarball" "git+file://$repository"; do
  prefix=$(mktemp -d -p "$work")
  npm install --silent --global --prefix "$prefix" "$source"
  bonk() { (cd "$work/shop" && env -i PATH="$PATH" HOME="$work" "$prefix/bin/bonk-lsp" "$@"); }
  bonk doctor --provider builtin
  # Resolving an import needs a grammar, and describing this provider needs its SDK. Nothing is sent.
  answer=$(bonk complete src/receipt.ts:12:10 --explain --provider anthropic)
  grep -q 'function applyDiscount(amount' <<<"$answer"
  grep -q '^explain ' <<<"$(bonk run)"
  echo "works when installed from $source"
done
