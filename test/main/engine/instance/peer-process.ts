// A process with one session, which its parent drives by messages.
import { connectEngine } from '../../../../src-main/engine/instance/index.ts';

const engine = await connectEngine({ carrier: 'local', dataFolder: process.argv[2] });

process.on('message', async ({ id, name, argument }) => {
  if (name === 'resources') return void process.send!({ id, result: process.getActiveResourcesInfo() });
  if (name !== 'close') {
    const answer = await engine.call(name, argument).then(
      (result) => ({ result }),
      ({ code, message }) => ({ error: { code, message } }),
    );
    return void process.send!({ id, ...answer });
  }
  await engine.close({ ...argument, onLinger: (downloads) => process.send!({ id, result: downloads }) });
  if (process.connected) process.disconnect();
});
process.send!({ id: 0 });
