name: API

on:
  push:
    branches: [main, master]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          # The comparison below needs the base branch.
          fetch-depth: 0
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npm test
      - name: Look for changes that break clients
        if: github.event_name == 'pull_request'
        env:
          BASE: origin/${{ github.base_ref }}
          CONTRACT: $CONTRACT$
        run: |
          if git cat-file -e "$BASE:./$CONTRACT" 2>/dev/null; then
            npx specbound diff "$BASE:./$CONTRACT" "$CONTRACT" $FLAGS$
          fi
      - run: docker build .
