import { section } from './catalogue.ts';

export const extensionText = section('extension', (t) => ({
  badSite: (word: string) => t('badSite', { word }),
  handedOver: (name: string) => t('handedOver', { name }),
}));
