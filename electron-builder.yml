# docs/packaging.md says how to build, and what has been tried.
appId: app.winch.desktop
productName: Winch
copyright: Copyright © Winch contributors
artifactName: Winch-${version}-${os}-${arch}.${ext}
# No feed of updates, unless the build names one.
publish: null
directories:
  output: release
  buildResources: assets
extraMetadata:
  # The class of the window comes from this name in newer versions of Electron, and from the name of the app in older ones.
  desktopName: winch.desktop

# Every library but SQLite is bundled into dist/. Of SQLite's binaries, each system adds its own below.
files:
  - dist/{main,preload,renderer}/**
  - assets/icons/256x256.png
  - assets/tray/*
  - '!node_modules/**'
  - node_modules/better-sqlite3/{LICENSE,package.json,lib/**}
extraResources:
  - LICENSE
  - { from: dist/THIRD-PARTY-NOTICES.txt, to: THIRD-PARTY-NOTICES.txt }
  - { from: assets/command, to: bin }
# better-sqlite3 is built for Node-API, so its binaries suit Electron as they are.
npmRebuild: false
asar:
  smartUnpack: false
asarUnpack: '**/*.node'

electronFuses:
  # The `winch` command that comes with the app runs Electron as Node.
  runAsNode: true
  # Without this, Electron also drops NODE_EXTRA_CA_CERTS. A packaged app still ignores nearly all of NODE_OPTIONS.
  enableNodeOptionsEnvironmentVariable: true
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
  # The updater installs from the zip.
  target: [{ target: dmg, arch: [x64, arm64] }, { target: zip, arch: [x64, arm64] }]
  icon: assets/icon-mac.png
  category: public.app-category.utilities
  # These only declare what Winch can open. It becomes the handler when the user asks for that in Settings.
  protocols: [{ name: Magnet link, schemes: [magnet], role: Viewer }]
  fileAssociations: [{ ext: torrent, name: Torrent, role: Viewer, rank: Alternate }]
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
  # An install for one user needs no administrator. The file types are then registered for that user.
  perMachine: false
  include: assets/installer.nsh

linux:
  target: [{ target: AppImage, arch: [x64, arm64] }, { target: deb, arch: [x64, arm64] }]
  # The deb puts this name on the PATH, where `winch` is the command line's.
  executableName: winch-desktop
  icon: assets/icons
  category: Network;FileTransfer
  synopsis: Download manager
  description: Downloads over several connections, and resumes after a crash.
  # The address is reserved for examples. A distributor gives its own with -c.linux.maintainer.
  maintainer: Winch contributors <winch@example.org>
  syncDesktopName: true
  mimeTypes: [application/x-bittorrent, x-scheme-handler/magnet]
  files:
    - filter: ['node_modules/better-sqlite3/prebuilds/linux-${arch}.node']
deb:
  packageCategory: net
  # Debian 13 and Ubuntu 24.04 renamed some libraries with the suffix t64.
  depends:
    - libc6 (>= 2.34)
    - libasound2t64 | libasound2
    - libatspi2.0-0t64 | libatspi2.0-0
    - libgtk-3-0t64 | libgtk-3-0
    - libdrm2
    - libgbm1
    - libnotify4
    - libnss3
    - libsecret-1-0
    - libxss1
    - libxtst6
    - xdg-utils
  fpm:
    - assets/linux/winch=/usr/bin/winch
    - assets/linux/copyright=/usr/share/doc/winch/copyright
    - assets/linux/lintian-overrides=/usr/share/lintian/overrides/winch
toolsets:
  # The default runtime of an AppImage needs libfuse2, which current distributions lack.
  appimage: 1.0.3
appImage:
  # The default is --no-sandbox.
  executableArgs: []
