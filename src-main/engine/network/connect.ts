// Opens a line: straight to the server, or through a proxy.
import net, { type OnReadOpts, type Socket } from 'node:net';
import { Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { PooledSocket } from './pooled-socket.ts';
import { asNetworkError } from './network-errors.ts';
import { addressOf, isForwarded, type Route } from './route.ts';

/** Node gives each of a host's addresses 250 ms by default, which a distant server cannot meet. */
const ADDRESS_PATIENCE_MS = 2000;

/** The system's certificates take tens of milliseconds to read, so they are left out until the others fall short. */
let needsSystemTrust = false;

interface Dial {
  signal: AbortSignal;
  extraCertificatesFile: string | undefined;
  withSystemTrust: boolean;
}

function ready(socket: Socket, event: string, { signal }: Dial): Promise<Socket> {
  const abandon = (): void => void socket.destroy(new Error('Cancelled'));
  if (signal.aborted) abandon();
  signal.addEventListener('abort', abandon);
  return new Promise((resolve, reject) => socket.on('error', reject).once(event, () => resolve(socket)));
}

async function open(
  url: URL,
  dial: Dial,
  options: { onread?: OnReadOpts; socket?: Socket },
): Promise<Socket> {
  const { host, port } = addressOf(url);
  const settings = { host, port, autoSelectFamilyAttemptTimeout: ADDRESS_PATIENCE_MS, ...options };
  if (url.protocol !== 'https:')
    return options.socket ?? ready(net.connect(settings).setNoDelay(), 'connect', dial);

  const [tls, { trustedContext }] = await Promise.all([import('node:tls'), import('./trust.ts')]);
  const secure = {
    servername: net.isIP(host) ? undefined : host,
    secureContext: trustedContext(dial.extraCertificatesFile, dial.withSystemTrust),
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
    rejectUnauthorized: true,
    ALPNProtocols: ['http/1.1'],
  };
  const socket = tls.connect({ ...settings, ...secure }).setNoDelay();
  socket.once('error', () => (needsSystemTrust ||= Boolean(socket.authorizationError)));
  return ready(socket, 'secureConnect', dial);
}

async function openThrough(proxy: URL, route: Route, dial: Dial): Promise<Socket> {
  try {
    const socket = await open(proxy, dial, {});
    if (isForwarded(route)) return socket;
    return await (await import('./tunnel.ts')).tunnel(socket, proxy, route.url);
  } catch (error) {
    if (error instanceof DownloadError) throw error;
    throw new DownloadError('proxy-failed', asNetworkError(error, proxy.host, 'connecting').detail);
  }
}

async function openLine(route: Route, signal: AbortSignal): Promise<PooledSocket> {
  const { url, proxy, extraCertificatesFile } = route;
  const dial = { signal, extraCertificatesFile, withSystemTrust: needsSystemTrust };
  const line = new PooledSocket();
  try {
    const options = proxy
      ? { socket: await openThrough(proxy, route, dial) }
      : { onread: line.readsFor(url.protocol === 'https:') };
    return line.attach(await open(url, dial, options));
  } catch (error) {
    if (dial.withSystemTrust === needsSystemTrust || signal.aborted) throw error;
    return openLine(route, signal);
  }
}

export function connect(route: Route, connectMs: number): Task<PooledSocket> {
  return Task.from((signal) => openLine(route, signal))
    .timeout(connectMs)
    .mapError((error) => asNetworkError(error, route.url.host, 'connecting'));
}
