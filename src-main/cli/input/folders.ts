import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { currentEnvironment } from '../../engine/instance/index.ts';
import { exitCodes } from '../exit.ts';
import { adviceFor } from '../foreground/messages.ts';
import { printError } from '../output/streams.ts';
import type { Batch } from './batch.ts';

/** For `--recursive`: replaces each link to a folder with the files in that folder. Other batches are unchanged. */
export async function expandFolders(engine: EngineClient, batch: Batch): Promise<Batch> {
  if (!batch.folders) return batch;
  const { select } = batch.folders;
  const names: string[] = [];
  let requests: DownloadRequest[] = [];
  for (const request of batch.requests) {
    const found = await engine.call('explore', {
      request,
      recursive: true,
      select,
      environment: currentEnvironment(),
    });
    if ('failure' in found) {
      const sentences = [describeFailure(found.failure), adviceFor(found.failure)].filter(Boolean);
      throw new Error(`Cannot list the folder at ${new URL(request.url).host}: ${sentences.join('. ')}`);
    }
    for (const { path, failure } of found.unlisted) {
      printError(`Cannot list ${found.name}/${path}, so its files are left out: ${describeFailure(failure)}`);
      process.exitCode = exitCodes.failure;
    }
    names.push(found.name);
    requests = requests.concat(found.files.map((file) => file.request));
  }
  if (requests.length === 0)
    throw new Error(select ? 'No file in the folder matches --select' : 'The folder has no files');
  return { ...batch, requests, name: names.join(', '), folders: undefined };
}
