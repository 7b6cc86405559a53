import type { Question } from './desktop.ts';
import { plural } from './window/words.ts';

export const updateText = {
  offer: (version: string): Question => ({
    message: `Winch ${version} is available`,
    detail: 'Winch will fetch it, save the progress of your downloads and restart. They then go on.',
    yes: 'Install',
    no: 'Not now',
  }),
  restart: (unresumable: number): Question => ({
    message: 'Restart now, and lose progress?',
    detail: plural(
      unresumable,
      'One download cannot be resumed, so it would start again from the beginning.',
      '# downloads cannot be resumed, so they would start again from the beginning.',
    ),
    yes: 'Restart now',
    no: 'Later',
  }),
  failed: 'The update could not be installed',
};
