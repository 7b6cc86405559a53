import { questions } from '../../src-shared/messages/window/actions.ts';
import type { App } from '../state/app.ts';

/** Before the user's first torrent, says what its peers learn. Resolves false if the user then declines. */
export async function agreesToTorrents({
  engine,
  dialogs,
}: Pick<App, 'engine' | 'dialogs'>): Promise<boolean> {
  const { torrentNotice } = await engine.call('getSettings', {});
  if (!torrentNotice) return true;
  if (!(await dialogs.confirm(questions.firstTorrent()))) return false;
  await engine.call('setSettings', { torrentNotice: false });
  return true;
}
