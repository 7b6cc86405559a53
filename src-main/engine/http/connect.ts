// Opens a line: straight to the server, or through a proxy.
import net, { type OnReadOpts, type Socket } from 'node:net';
import { Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../download-error.ts';
import { Line } from './line.ts';
import { asNetworkError } from './network-errors.ts';
import { addressOf, isForwarded, type Route } from './route.ts';

/** Node gives each of a host's addresses 250 ms by default, which a distant server cannot meet. */
const ADDRESS_PATIENCE_MS = 2000;

interface Dial {
  signal: AbortSignal;
  extraCertificatesFile: string | undefined;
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

  const [tls, { widestTrust }] = await Promise.all([import('node:tls'), import('./trust.ts')]);
  const secure = {
    servername: net.isIP(host) ? undefined : host,
    secureContext: widestTrust(dial.extraCertificatesFile),
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
    rejectUnauthorized: true,
    ALPNProtocols: ['http/1.1'],
  };
  return ready(tls.connect({ ...settings, ...secure }).setNoDelay(), 'secureConnect', dial);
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

export function connect(route: Route, connectMs: number): Task<Line> {
  const { url, proxy, extraCertificatesFile } = route;
  return Task.from(async (signal) => {
    const dial = { signal, extraCertificatesFile };
    const line = new Line();
    if (!proxy)
      return line.attach(await open(url, dial, { onread: line.readsFor(url.protocol === 'https:') }));
    return line.attach(await open(url, dial, { socket: await openThrough(proxy, route, dial) }));
  })
    .timeout(connectMs)
    .mapError((error) => asNetworkError(error, url.host, 'connecting'));
}
