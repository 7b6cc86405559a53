import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ArgumentOf, EngineClient, Handlers } from '../../../src-shared/contract/client.ts';
import { dispatcher, validate } from '../../../src-shared/contract/dispatch.ts';
import {
  EXTENSION_PATH,
  extensionCommands,
  pairingSchema,
  type ExtensionCommands,
} from '../../../src-shared/contract/extension.ts';
import { parseJson, readBody, sendJson } from '../body.ts';
import type { Pairings } from '../credentials.ts';
import { bearerOf, checkExtensionOrigin, checkHost, matchesSecret, type HostPolicy } from '../guards.ts';
import { serverLimits } from '../limits.ts';
import { HttpError, type Route } from '../route.ts';
import { DownloadOffers } from './download-offers.ts';

/** Asks the user whether this browser may hand over downloads. */
export type ApprovePairing = (browser: string) => Promise<boolean>;

interface ExtensionOptions {
  site: HostPolicy;
  token: string;
  engine: EngineClient;
  pairings: Pairings;
  approvePairing: ApprovePairing | undefined;
}

const readArgument = async (request: IncomingMessage): Promise<unknown> =>
  parseJson(await readBody(request, serverLimits.extensionRequestBytes));

/** Pairs browser extensions and handles their commands. */
export function extensionRoute({ site, token, engine, pairings, approvePairing }: ExtensionOptions): Route {
  const offers = new DownloadOffers(engine);
  let asking = false;

  async function askUser(browser: string): Promise<void> {
    if (asking) throw new HttpError(429, 'Winch is already asking about a browser');
    asking = true;
    const approved = await approvePairing?.(browser).finally(() => {
      asking = false;
    });
    if (!approved) throw new HttpError(403, 'The pairing was declined in Winch');
  }

  /** A request with the token is approved. Without it the user is asked, if there is a window to ask in. */
  async function pair(request: IncomingMessage): Promise<string> {
    const bearer = bearerOf(request.headers);
    const hasToken = matchesSecret(bearer, token);
    if (!hasToken && (bearer || !approvePairing)) throw new HttpError(401, 'The token is missing or wrong');
    const { browser } = validate(pairingSchema, await readArgument(request));
    if (!hasToken) await askUser(browser);
    return pairings.add(browser);
  }

  async function command(name: string, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const key = bearerOf(request.headers);
    if (!key || !(await pairings.has(key))) throw new HttpError(401, 'This browser is not paired');
    const handlers: Handlers<ExtensionCommands> = {
      check: () => undefined,
      add: async ({ link }) => {
        await engine.call('add', { requests: [link] });
      },
      addFilm: async ({ link, title }) => {
        const name = title.trim() ? `${title.trim()}.mp4` : undefined;
        // Several films can share a title, so a file of that name does not show that this one is there.
        await engine.call('add', {
          requests: [{ ...link, name, skipExisting: false, protocol: { name: 'video' } }],
        });
      },
      offer: ({ link, file }) => offers.offer(link, file, () => !response.destroyed),
      withdraw: ({ id }) => offers.withdraw(id),
    };
    const argument = (await readArgument(request)) as ArgumentOf<ExtensionCommands, keyof ExtensionCommands>;
    return dispatcher(extensionCommands, handlers, 'remote')(name as keyof ExtensionCommands, argument);
  }

  return {
    async handle({ request, response, path }) {
      checkHost(request.headers, site);
      checkExtensionOrigin(request.headers);
      if (request.method !== 'POST') throw new HttpError(405, 'Commands are sent with POST');
      const name = path.slice(EXTENSION_PATH.length);
      const result = name === 'pair' ? await pair(request) : await command(name, request, response);
      sendJson(response, 200, { result });
    },
    close: () => offers.close(),
  };
}
