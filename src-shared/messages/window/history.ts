import { formatSize } from '../format.ts';
import { downloads, plural } from './words.ts';

export const historyText = {
  filters: 'Filters',
  date: 'Date',
  periods: {
    any: 'Any time',
    today: 'Today',
    week: 'Last 7 days',
    month: 'Last 30 days',
    year: 'Last 12 months',
    between: 'Between dates',
  },
  from: 'From',
  to: 'To',
  site: 'Site',
  anySite: 'Any site',
  kind: 'Kind',
  anyKind: 'Any kind',
  matching: downloads,
  dayTotal: (count: number, bytes: number) => `${plural(count, '# file', '# files')}, ${formatSize(bytes)}`,
  causes: 'Causes of failure',
  showOnlyThese: 'Show only these',
};

export const clearText = {
  open: 'Clear history…',
  title: 'Clear history',
  what: 'What to clear',
  scopes: {
    missing: 'Downloads whose file is gone',
    older: 'Downloads that ended before a date',
    all: 'All finished and cancelled downloads',
  },
  before: 'Before',
  needsDate: 'Give a date',
  note: 'Only the entries go. No file is deleted, and you can undo it.',
  clear: 'Clear',
};

export const fileText = {
  renameTitle: 'Rename or move',
  moving: 'Moving…',
  verifyTitle: 'Check against a checksum',
  check: 'Check',
  checking: 'Reading the file…',
  matches: (algorithm: string) => `The file matches this ${algorithm}`,
  differs: (algorithm: string, actual: string) => `The file does not match. Its ${algorithm} is ${actual}`,
};
