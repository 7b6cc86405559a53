import type { ListFormat } from '../contract/parsed-links.ts';
import { translate } from './catalogue.ts';

/** Says what pasted text or a file was taken for, as in "Read as a playlist". */
export const describeListFormat = (format: ListFormat): string => translate(`listFormats.${format}`);
