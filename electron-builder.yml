# docs/packaging.md says how to build, and what has been tried.
appId: app.winch.desktop
productName: Winch
copyright: Copyright © Winch contributors
artifactName: Winch-${version}-${os}-${arch}.${ext}
publish: null
directories:
  output: release
  buildResources: assets
extraMetadata:
  desktopName: winch-desktop.desktop

# Every library but SQLite is bundled into dist/. Of SQLite's binaries, each system adds its own below.
files:
  - LICENSE
  - dist/{main,preload,renderer}/**
  - '!dist/main/winch.cjs'
  - assets/icons/256x256.png
  - assets/tray/*
  - '!node_modules/**'
  - node_modules/better-sqlite3/{LICENSE,package.json,lib/**}
# better-sqlite3 is built for Node-API, so its binaries suit Electron as they are.
npmRebuild: false
asar:
  smartUnpack: false
asarUnpack: '**/*.node'

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  # Flipping fuses breaks the signature, without which Apple silicon runs nothing.
  resetAdHocDarwinSignature: true

fileAssociations:
  - { ext: meta4, name: Metalink 4, description: Metalink, mimeType: application/metalink4+xml, role: Viewer }
  - {
      ext: metalink,
      name: Metalink 3,
      description: Metalink,
      mimeType: application/metalink+xml,
      role: Viewer,
    }

mac:
  target: [{ target: dmg, arch: [x64, arm64] }]
  icon: assets/icon-mac.png
  category: public.app-category.utilities
  files:
    - filter: ['node_modules/better-sqlite3/prebuilds/darwin-${arch}.node']

win:
  target: [{ target: nsis, arch: [x64, arm64] }]
  icon: assets/icons/512x512.png
  files:
    - filter: ['node_modules/better-sqlite3/prebuilds/win32-${arch}.node']
nsis:
  # One installer for each processor, not one that carries both.
  buildUniversalInstaller: false
  # electron-builder registers file types only in an install for all users.
  perMachine: true

linux:
  target: [{ target: AppImage, arch: [x64, arm64] }, { target: deb, arch: [x64, arm64] }]
  # The deb puts this name on the PATH, where `winch` is the command line's.
  executableName: winch-desktop
  icon: assets/icons
  category: Network;FileTransfer
  synopsis: Download manager
  maintainer: Winch contributors
  files:
    - filter: ['node_modules/better-sqlite3/prebuilds/linux-${arch}.node']
appImage:
  # The default is --no-sandbox.
  executableArgs: []
