// What FTP and SFTP have in common: a client logs in once, and then reads files and lists folders in that session.
export { loginFor } from './login.ts';
export { entryUrl, pathBytes } from './links.ts';
export type { FileSession, Retrieval, ServerFactory } from './session.ts';
export { sessionListers, sessionSources } from './session-source.ts';
