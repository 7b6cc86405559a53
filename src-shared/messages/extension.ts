export const extensionText = {
  description: 'Hands your downloads to Winch, with the cookies that they need.',
  menuItem: 'Download with Winch',

  addressLabel: 'Address of Winch',
  addressHint:
    'For the app on this computer, leave it as it is. For “winch serve”, paste the whole address that it printed.',
  badAddress: 'This is not an http or https address.',
  noPermission: 'The extension needs access to all sites, to pass on the cookies that a download needs.',
  pair: 'Pair',
  unpair: 'Unpair',
  takeOverLabel: 'Take over the browser’s downloads',
  takeOverHint: 'The browser gives one up only once Winch is receiving the same file.',
  askFirstLabel: 'Ask before each one',
  minSizeLabel: 'Leave files to the browser that are smaller than (MB)',
  skippedSitesLabel: 'Leave these sites to the browser',
  skippedSitesHint: 'One on each line, such as example.com. Their subdomains are included.',
  badSite: (word: string) => `“${word}” is not a site, and is left out.`,
  findFilmsLabel: 'Offer the videos that pages play',
  findFilmsHint:
    'The toolbar button shows ▶ when a page loads an HLS or DASH playlist. This needs permission to read the playlist inside that page.',
  handedOver: (name: string) => `Sent to Winch: ${name}`,

  ask: {
    question: 'Download with Winch?',
    accept: 'Use Winch',
    decline: 'Keep in the browser',
    offering: 'Winch is checking that it receives the same file…',
    declined: 'Winch could not take this file over, so the browser keeps it.',
  },

  films: {
    heading: 'Videos on this page',
    looking: 'Reading the playlists…',
    none: 'No video was found. Reload the page and start playing it.',
    download: 'Download',
    options: 'Options',
  },

  states: {
    unpaired: {
      title: 'Not paired',
      advice: 'Open Winch, turn on “Browser extension” in its settings, then pair.',
    },
    asking: { title: 'Waiting for your approval', advice: 'Winch is asking whether to allow this browser.' },
    paired: {
      title: 'Paired',
      advice: 'You can also right-click any link and choose “Download with Winch”.',
    },
    unreachable: {
      title: 'Winch does not answer',
      advice:
        'Start it, and check that “Browser extension” is on in its settings. Until then, the browser does its own downloading.',
    },
    refused: { title: 'Winch refused', advice: '' },
  },
};
