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
  /** It opens beside this, on whichever side has room. */
  anchor: DOMRect;
}
