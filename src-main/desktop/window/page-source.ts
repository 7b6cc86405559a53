// Serves the built UI to the window from the winch:// scheme.
import { app, protocol } from 'electron';
import { appFiles } from '../app-files.ts';
import { pageResponse } from './page-response.ts';

const SCHEME = 'winch';

/** The live-reload server stands in for the built page, but never in a packaged app. */
export const pageUrl = new URL((!app.isPackaged && process.env.WINCH_DEV_URL) || `${SCHEME}://app/`);

/** Node gives no origin for a scheme that it does not know, so the parts are compared. */
export function isOwnPage(url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { protocol, host } = new URL(url);
  return protocol === pageUrl.protocol && host === pageUrl.host;
}

/** Must be called before the app is ready. */
export function registerPageScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
}

export function servePage(): void {
  protocol.handle(SCHEME, ({ url }) => pageResponse(appFiles.page, url));
}
