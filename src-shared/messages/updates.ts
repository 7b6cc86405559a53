import { section } from './catalogue.ts';
import type { Question } from './desktop.ts';

export const updateText = section('updates', (t) => ({
  offer: (version: string): Question => ({
    message: t('offer.message', { version }),
    detail: t('offer.detail'),
    yes: t('offer.yes'),
    no: t('offer.no'),
  }),
  restart: (count: number): Question => ({
    message: t('restart.message'),
    detail: t('restart.detail', { count }),
    yes: t('restart.yes'),
    no: t('restart.no'),
  }),
}));
