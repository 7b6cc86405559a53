import type { SourceFactory } from '../source.ts';
import { HttpClient } from './client.ts';
import { Credentials } from './credentials.ts';
import { HttpSource } from './http-source.ts';

/** Makes the HTTP and HTTPS sources of one download. They share its cookies and its choice of proxy. */
export const httpSources: SourceFactory = (access, services) => {
  const { urls, headers, login, cookies, environment } = access;
  const links = urls.map((url) => new URL(url));
  const context = {
    client: new HttpClient(access, services),
    credentials: new Credentials({ links, headers, login, cookies }),
    locale: environment.locale,
  };
  return (link) => new HttpSource(link, context);
};
