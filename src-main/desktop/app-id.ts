/** It must be the `appId` in electron-builder.yml. */
export const APP_ID = 'app.winch.desktop';
