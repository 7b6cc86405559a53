import { onTestFinished } from 'vitest';
import { TestServer, type Answer, type ServerOptions } from './test-server.ts';

export { KiB, MiB, SampleFile } from './sample-file.ts';
export { Gate } from './shaping.ts';

/** Starts a server that stops with the current test. Outside a test, use `new TestServer(answer).start()`. */
export async function serve(answer: Answer, options?: ServerOptions) {
  const server = await new TestServer(answer, options).start();
  onTestFinished(() => server.stop());
  return server;
}
