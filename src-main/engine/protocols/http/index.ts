import type { SourceFactory } from '../source.ts';
import { Form } from './form.ts';
import { HttpSource } from './http-source.ts';
import { HttpSession } from './session.ts';

/** Makes the HTTP and HTTPS sources of one download. They share its cookies, its logins and its choice of proxy. */
export const httpSources: SourceFactory = (access, services) => {
  const session = new HttpSession(access, services);
  const { body, headers, urls, environment } = access;
  return (link) => {
    // The body is for the user's link alone. A mirror gets an ordinary request.
    const isMainLink = link.href === URL.parse(urls[0] ?? '')?.href;
    const form = body && isMainLink ? new Form(body, headers) : undefined;
    return new HttpSource({ session, link, form }, environment.locale);
  };
};
