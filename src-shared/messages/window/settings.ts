import type { Settings } from '../../contract/settings.ts';
import { section } from '../catalogue.ts';

export const settingLabels: Record<keyof Settings, { label: string; hint?: string }> =
  section('settingLabels');

const hours = section('hours', (t) => ({
  cell: (day: string, hour: string, mode: string) => t('cell', { day, hour, mode }),
}));

export const settingsText = section('settings', (t) => ({
  hours,
  copyWhat: (what: string) => t('copyWhat', { what }),
  cannotListen: (reason: string) => t('cannotListen', { reason }),
}));

export const hostsText = section('sites', (t) => ({
  editHost: (host: string) => t('editHost', { host }),
  forgetHost: (host: string) => t('forgetHost', { host }),
  signsInAs: (user: string) => t('signsInAs', { user }),
  atMost: (count: number) => t('atMost', { count }),
}));
