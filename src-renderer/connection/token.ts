const STORAGE_KEY = 'token';

/** Moves the token out of the address bar, where it would be seen and bookmarked, to where a reload finds it. */
export function takeToken(): string | null {
  const address = new URL(location.href);
  const given = address.searchParams.get('token');
  if (given) {
    sessionStorage.setItem(STORAGE_KEY, given);
    address.searchParams.delete('token');
    history.replaceState(null, '', address);
  }
  return sessionStorage.getItem(STORAGE_KEY);
}

/** A browser cannot set a header on a WebSocket, so the token travels as a subprotocol, in base64url. */
export function subprotocols(token: string): string[] {
  const base64 = btoa(String.fromCharCode(...new TextEncoder().encode(token)));
  return ['winch', `token.${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`];
}
