// What a command needs in order to contact a link's server before any download of it exists.
import type { DownloadRequest, Environment } from '../../../src-shared/contract/request.ts';
import { currentEnvironment } from '../network/environment.ts';
import type { Timeouts } from '../protocols/lister.ts';
import type { Access } from '../protocols/protocol.ts';
import { accessTo } from '../queue/access.ts';
import type { Context } from './context.ts';
import { refuseLocalOnlyFields } from './local-only.ts';

/** Leaves out the request's mirrors. Throws if a remote caller has set a field that it may not. */
export function accessToLink(
  { preferences, allowedFolders }: Context,
  request: DownloadRequest,
  given?: Environment,
): Access {
  const isLocal = allowedFolders === null;
  if (!isLocal) refuseLocalOnlyFields(request, 'request');
  // An environment names files of this machine, so only a local caller's counts.
  const environment = (isLocal ? given : undefined) ?? currentEnvironment();
  return accessTo({ ...request, mirrors: [] }, preferences, environment, isLocal);
}

export function timeoutsOf({ preferences }: Context): Timeouts {
  const { connectSeconds, silenceSeconds } = preferences.settings;
  return { connectMs: connectSeconds * 1000, silenceMs: silenceSeconds * 1000 };
}
