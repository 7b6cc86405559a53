// A process with one session, which its parent drives by messages.
import { connectEngine } from '../../../../src-main/engine/instance/index.ts';

const engine = await connectEngine({ transport: 'local', dataFolder: process.argv[2] });

process.on('message', async ({ id, name, argument }) => {
  if (name === 'resources') {
    process.send!({ id, result: process.getActiveResourcesInfo() });
    return;
  }
  if (name !== 'close') {
    const response = await engine.call(name, argument).then(
      (result) => ({ result }),
      ({ code, message }) => ({ error: { code, message } }),
    );
    process.send!({ id, ...response });
    return;
  }
  await engine.close({ ...argument, onLinger: (downloads) => process.send!({ id, result: downloads }) });
  if (process.connected) process.disconnect();
});
process.send!({ id: 0 });
