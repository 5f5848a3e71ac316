#!/bin/sh
here="$(cd "$(dirname "$0")" && pwd)"

usage() {
  cat <<EOF
usage: backup.sh [-n] FOLDER
EOF
}

case "$1" in
  -n) dry=true; shift ;;
  -h) usage; exit 0 ;;
esac

for file in "$1"/*.csv; do
  if [ -z "${dry:-}" ]; then
    cp "$file" "$here/old/$(basename "$file" .csv)-$(date +%F).csv"
  else
    echo "would copy $file"
  fi
done
