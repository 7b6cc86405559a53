name: Build

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 24, cache: npm }
      - run: npm ci
      - run: npm run lint
      - run: npm run typecheck
      - run: npm run knip

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 24, cache: npm }
      - name: Install the programs that the tests drive
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes xvfb xdotool nginx-light aria2 tmux tinyproxy microsocks \
            vsftpd openssh-server zsh fish ffmpeg transmission-cli
          # Ubuntu otherwise denies Chromium's sandbox to a program that has no AppArmor profile.
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: npm ci
      - run: npx install-electron
      - run: npm test
        env:
          # With CI=true, a suite that lacks a program fails. Only Linux has them all.
          CI: ${{ runner.os == 'Linux' }}

  package:
    if: github.ref_type == 'tag'
    needs: [check, test]
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 24, cache: npm }
      - run: npm ci
      # The repository's releases are the feed from which the app updates itself.
      - run: npm run package -- -c.publish.provider=github
      - name: Zip the browser extension
        if: runner.os == 'Linux'
        run: |
          for name in extension extension-firefox; do
            (cd "dist/$name" && zip -r "../../release/Winch-${GITHUB_REF_NAME#v}-$name.zip" .)
          done
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          path: |
            release/*.dmg
            release/*.exe
            release/*.AppImage
            release/*.deb
            release/*.zip
            release/*.blockmap
            release/latest*.yml
          if-no-files-found: error

  release:
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with: { path: release, merge-multiple: true }
      - name: Draft a release
        run: gh release create "$GITHUB_REF_NAME" release/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
