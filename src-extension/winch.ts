// The extension's side of src-shared/contract/extension.ts.
import type { ArgumentOf, ResultOf } from '../src-shared/contract/client.ts';
import { EXTENSION_PATH, type ExtensionCommands } from '../src-shared/contract/extension.ts';

export interface Pairing {
  origin: string;
  key: string;
  takeOver: boolean;
}

/** Winch responded with an error. Any other error means that Winch could not be reached. */
export class RejectedError extends Error {}

export async function storedPairing(): Promise<Pairing | null> {
  const { pairing } = await chrome.storage.local.get<{ pairing?: Pairing | null }>('pairing');
  return pairing ?? null;
}

export const storePairing = (pairing: Pairing | null): Promise<void> => chrome.storage.local.set({ pairing });

async function post<Result>(
  origin: string,
  name: string,
  secret: string | null,
  argument: unknown,
): Promise<Result> {
  const response = await fetch(origin + EXTENSION_PATH + name, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(secret && { authorization: `Bearer ${secret}` }) },
    body: JSON.stringify(argument),
    credentials: 'omit',
    redirect: 'error',
  });
  // The server at this address is not Winch, or has extension support turned off.
  if (response.status === 404) throw new Error(response.statusText);
  if (!response.ok) throw new RejectedError((await response.text()).trim());
  return ((await response.json()) as { result: Result }).result;
}

export function call<Name extends keyof ExtensionCommands>(
  { origin, key }: Pairing,
  name: Name,
  argument: ArgumentOf<ExtensionCommands, Name>,
): Promise<ResultOf<ExtensionCommands, Name>> {
  return post(origin, name, key, argument);
}

function browserName(): string {
  const { userAgent } = navigator;
  if (userAgent.includes('Firefox/')) return 'Firefox';
  if (userAgent.includes('Edg/')) return 'Edge';
  return 'Chrome';
}

/**
 * Obtains and stores a pairing key. A token in the URL is not stored, because it grants far more access than the
 * key.
 */
export async function pair({ origin, searchParams }: URL): Promise<void> {
  const key = await post<string>(origin, 'pair', searchParams.get('token'), { browser: browserName() });
  await storePairing({ origin, key, takeOver: true });
}
