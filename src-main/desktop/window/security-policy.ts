import { app } from 'electron';
import { isOwnPage } from './page-source.ts';

/** Applies Electron's security checklist to every future session and page. Must be called before the app is ready. */
export function applySecurityPolicy(): void {
  app.on('session-created', (session) => {
    session.setPermissionRequestHandler((_page, _permission, grant) => grant(false));
    session.setPermissionCheckHandler(() => false);
    session.on('will-download', (event) => event.preventDefault());
    // With a language set, Chromium fetches its dictionary from Google even while the checker is off.
    session.setSpellCheckerLanguages([]);
    session.setSpellCheckerEnabled(false);
  });

  app.on('web-contents-created', (_event, page) => {
    page.setWindowOpenHandler(() => ({ action: 'deny' }));
    page.on('will-attach-webview', (event) => event.preventDefault());
    page.on('will-frame-navigate', (event) => {
      const isReload = event.isMainFrame && isOwnPage(event.url) && event.url === page.getURL();
      if (!isReload) event.preventDefault();
    });
  });
}
