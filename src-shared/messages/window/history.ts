import { section } from '../catalogue.ts';
import { formatSize } from '../format.ts';
import { downloads } from './words.ts';

export const historyText = section('history', (t) => ({
  matching: downloads,
  dayTotal: (count: number, bytes: number) => t('dayTotal', { count, size: formatSize(bytes) }),
}));

export const clearText = section('clear');

export const fileText = section('file', (t) => ({
  matches: (algorithm: string) => t('matches', { algorithm }),
  differs: (algorithm: string, actual: string) => t('differs', { algorithm, actual }),
}));
