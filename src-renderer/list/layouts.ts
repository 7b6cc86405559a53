// The columns and the toolbar buttons that suit each view.
import type { listText } from '../../src-shared/messages/window/list.ts';
import type { Action } from '../state/available-actions.ts';
import { isKind, type Category, type Filter } from '../state/view.ts';

type Column = keyof typeof listText.columns;

interface Layout {
  columns: Column[];
  /** A page in a browser leaves out those that need the desktop, and the desktop leaves out `save`. */
  buttons: Action[];
}

const layouts: Record<Filter, Layout> = {
  all: {
    columns: ['name', 'progress', 'speed', 'size', 'added'],
    buttons: ['pause', 'resume', 'cancel', 'retry', 'remove'],
  },
  active: {
    columns: ['name', 'progress', 'speed', 'size', 'added'],
    buttons: ['pause', 'resume', 'cancel', 'remove'],
  },
  waiting: {
    columns: ['name', 'progress', 'size', 'added'],
    buttons: ['start-now', 'resume', 'pause', 'cancel', 'remove'],
  },
  failed: { columns: ['name', 'cause', 'size', 'ended'], buttons: ['retry', 'replace-link', 'remove'] },
  finished: {
    columns: ['name', 'size', 'took', 'average', 'site', 'ended'],
    buttons: ['open', 'show-in-folder', 'save', 'download-again', 'remove'],
  },
  cancelled: { columns: ['name', 'size', 'ended'], buttons: ['retry', 'remove'] },
};

export const layoutOf = (place: Category): Layout => layouts[isKind(place) ? 'all' : place];
