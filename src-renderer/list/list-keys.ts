// What each key means in the list.
import type { Action } from '../state/available-actions.ts';
import type { SelectionMode } from '../state/selection.ts';

export interface Press {
  key: string;
  /** The letter, if it is a Ctrl or Cmd shortcut. */
  shortcut?: string | undefined;
  command: boolean;
  shift: boolean;
  alt: boolean;
}

export interface Position {
  /** -1 before any row has been visited. */
  index: number;
  /** The row that the cursor was on has gone, and the next has taken its place. */
  vacated: boolean;
  total: number;
  rowsOnScreen: number;
}

export type Intent =
  | { to: 'pick'; index: number; mode: SelectionMode }
  /** Runs the first of these actions that applies to the selection. */
  | { to: 'run'; actions: Action[] }
  | { to: 'reorder'; step: -1 | 1 }
  | { to: 'fold'; isOpen: boolean }
  | { to: 'open' | 'clear' };

/** The row that a navigation key moves to. Undefined for any other key. */
export function destination(
  key: string,
  { index, vacated, total, rowsOnScreen }: Position,
): number | undefined {
  const destinations: Record<string, number> = {
    ArrowUp: index - 1,
    ArrowDown: vacated ? index : index + 1,
    PageUp: index - rowsOnScreen,
    PageDown: index + rowsOnScreen,
    Home: 0,
    End: total - 1,
  };
  const to = destinations[key];
  return to === undefined ? undefined : Math.max(0, Math.min(total - 1, to));
}

const reorderings: Record<string, Intent> = {
  ArrowUp: { to: 'reorder', step: -1 },
  ArrowDown: { to: 'reorder', step: 1 },
  Home: { to: 'run', actions: ['move-first'] },
  End: { to: 'run', actions: ['move-last'] },
};

function selectionModeFor(shift: boolean, command: boolean): SelectionMode {
  if (shift) return 'extend';
  return command ? 'pass' : 'only';
}

export function intentOf(
  { key, shortcut, command, shift, alt }: Press,
  position: Position,
): Intent | undefined {
  if (alt) return reorderings[key];
  if (shortcut === 'c') return { to: 'run', actions: ['copy-link'] };
  const index = destination(key, position);
  if (index !== undefined) return { to: 'pick', index, mode: selectionModeFor(shift, command) };
  switch (key) {
    case ' ':
      return command
        ? { to: 'pick', index: Math.max(0, position.index), mode: 'toggle' }
        : { to: 'run', actions: ['pause', 'resume'] };
    case 'ArrowRight':
    case 'ArrowLeft':
      return { to: 'fold', isOpen: key === 'ArrowRight' };
    case 'F2':
      return { to: 'run', actions: ['rename'] };
    case 'Enter':
      return { to: 'open' };
    case 'Delete':
    case 'Backspace':
      return { to: 'run', actions: [shift ? 'trash' : 'remove'] };
    case 'Escape':
      return { to: 'clear' };
    default:
      return undefined;
  }
}
