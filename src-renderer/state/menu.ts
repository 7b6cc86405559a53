export interface MenuItem {
  label: string;
  run(): void;
  /** Present on an item that is on or off. */
  checked?: boolean;
  disabled?: boolean;
  keys?: string | undefined;
}

export interface Menu {
  label: string;
  /** Drawn with a line between them. */
  groups: MenuItem[][];
  /** The menu opens beside this rectangle, on whichever side has room. */
  anchor: DOMRect;
}
