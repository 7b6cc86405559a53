import { onTestFinished } from 'vitest';
import { TestServer, type RequestHandler, type ServerOptions } from './test-server.ts';

export { KiB, MiB, SampleFile } from './sample-file.ts';
export { Gate } from './shaping.ts';

/** Starts a server that stops with the current test. Outside a test, use `new TestServer(handler).start()`. */
export async function serve(handler: RequestHandler, options?: ServerOptions) {
  const server = await new TestServer(handler, options).start();
  onTestFinished(() => server.stop());
  return server;
}
