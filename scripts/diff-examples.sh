#!/usr/bin/env bash
# Fails if an example's contract would break a client of the last release. The clone must hold that commit.
set -uo pipefail
cd "$(dirname "$0")/.."

released=e55cfd4
status=0
for contract in spec/shop/openapi.yaml spec/contacts.raml spec/words.yaml; do
  echo "$contract"
  node --import tsx src/cli/main.ts diff "$released:./$contract" "$contract" "$@" || status=$?
done
exit "$status"
