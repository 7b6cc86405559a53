import type { SourceFactory } from '../source.ts';
import { Credentials } from './credentials.ts';
import { HttpSource } from './http-source.ts';

/** Makes the HTTP and HTTPS sources of one download. They share its cookies and its choice of proxy. */
export const httpSources: SourceFactory = (access, { pool, systemProxy }) => {
  const { urls, headers, login, cookies, proxy, environment } = access;
  const links = urls.map((url) => new URL(url));
  const context = {
    pool,
    credentials: new Credentials({ links, headers, login, cookies }),
    proxyRules: { chosen: proxy, environment, system: systemProxy },
  };
  return (link) => new HttpSource(link, context);
};
