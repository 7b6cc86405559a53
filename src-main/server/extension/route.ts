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
import { bearerOf, checkExtensionOrigin, checkHost, isSecret, type Site } from '../guards.ts';
import { serverLimits } from '../limits.ts';
import { Refusal, type Route } from '../route.ts';
import { Handovers } from './handovers.ts';

/** Asks the user whether this browser may hand over downloads. */
export type ApprovePairing = (browser: string) => Promise<boolean>;

interface ExtensionOptions {
  site: Site;
  token: string;
  engine: EngineClient;
  pairings: Pairings;
  approvePairing: ApprovePairing | undefined;
}

const readArgument = async (request: IncomingMessage): Promise<unknown> =>
  parseJson(await readBody(request, serverLimits.extensionRequestBytes));

export function extensionRoute({ site, token, engine, pairings, approvePairing }: ExtensionOptions): Route {
  const handovers = new Handovers(engine);
  let asking = false;

  async function askUser(browser: string): Promise<void> {
    if (asking) throw new Refusal(429, 'Winch is already asking about a browser');
    asking = true;
    const approved = await approvePairing?.(browser).finally(() => (asking = false));
    if (!approved) throw new Refusal(403, 'The pairing was declined in Winch');
  }

  /** Showing the token is the user's approval. Without it, they are asked, where there is a window to ask in. */
  async function pair(request: IncomingMessage): Promise<string> {
    const offered = bearerOf(request.headers);
    const hasToken = isSecret(offered, token);
    if (!hasToken && (offered || !approvePairing)) throw new Refusal(401, 'The token is missing or wrong');
    const { browser } = validate(pairingSchema, await readArgument(request));
    if (!hasToken) await askUser(browser);
    return pairings.add(browser);
  }

  async function command(name: string, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const key = bearerOf(request.headers);
    if (!key || !(await pairings.has(key))) throw new Refusal(401, 'This browser is not paired');
    const handlers: Handlers<ExtensionCommands> = {
      check: () => undefined,
      add: async ({ link }) => void (await engine.call('add', { requests: [link] })),
      offer: ({ link, file }) => handovers.offer(link, file, () => !response.destroyed),
      withdraw: ({ id }) => handovers.withdraw(id),
    };
    const argument = (await readArgument(request)) as ArgumentOf<ExtensionCommands, keyof ExtensionCommands>;
    return dispatcher(extensionCommands, handlers, 'remote')(name as keyof ExtensionCommands, argument);
  }

  return {
    async answer({ request, response, path }) {
      checkHost(request.headers, site);
      checkExtensionOrigin(request.headers);
      if (request.method !== 'POST') throw new Refusal(405, 'Commands are sent with POST');
      const name = path.slice(EXTENSION_PATH.length);
      const result = name === 'pair' ? await pair(request) : await command(name, request, response);
      sendJson(response, 200, { result });
    },
    close: () => handovers.close(),
  };
}
