import { translate } from '../catalogue.ts';

/** Joins figures with commas, and no "and". */
export function formatList([head = '', ...rest]: string[]): string {
  return rest.reduce((first, second) => translate('counts.pair', { first, second }), head);
}

export const downloads = (count: number): string => translate('counts.downloads', { count });
