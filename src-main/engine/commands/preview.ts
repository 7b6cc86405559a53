// The `preview` command: tells what a link's file is, and holds the response for the download that may follow.
import { access } from 'node:fs/promises';
import path from 'node:path';
import { DownloadError, toFailure } from '../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../src-shared/contract/failure.ts';
import type { Preview } from '../../../src-shared/contract/preview.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { CancelledError } from '../../../src-shared/task/index.ts';
import { claimSpace, releaseSpace, unclaimedSpace } from '../files/free-space.ts';
import { kindOf } from '../files/kind.ts';
import { legalName } from '../files/names.ts';
import type { HeldResponse } from '../protocols/held-response.ts';
import type { ResponseInfo } from '../protocols/source.ts';
import { splitSecrets } from '../store/secrets.ts';
import { add } from './add.ts';
import type { Argument, Context } from './context.ts';
import { checkAllowed, resolveFolder } from './destinations.ts';
import { accessToLink, timeoutsOf } from './link-access.ts';
import { refuseLocalOnlyFields } from './local-only.ts';
import { Handover } from './preview-handover.ts';

interface Hold {
  /** Requests with one key send the same to the server. */
  key: string;
  held: Promise<HeldResponse>;
}

const keyOf = (request: DownloadRequest): string =>
  JSON.stringify([splitSecrets({ ...request, mirrors: [] }), request.protocol]);

function release(hold: Hold | undefined): void {
  // If the request could not be made there is nothing to release, and `look` reports the error.
  hold?.held.then(
    (held) => held.release(),
    () => undefined,
  );
}

function sendRequest(context: Context, request: DownloadRequest): Promise<HeldResponse> {
  return context.queue.downloader.hold(accessToLink(context, request), timeoutsOf(context));
}

/** A folder that does not exist yet will be made on the volume of its nearest ancestor. */
async function nearestExisting(folder: string): Promise<string> {
  const parent = path.dirname(folder);
  return access(folder).then(
    () => folder,
    () => (parent === folder ? folder : nearestExisting(parent)),
  );
}

/** Claims the space for a moment, so that the answer is the one that the download itself would get. */
async function fitsIn(folder: string, bytes: number): Promise<boolean> {
  const claim = { bytes, usedBytes: () => Promise.resolve(0) };
  try {
    await claimSpace(folder, claim);
    return true;
  } catch {
    return false;
  } finally {
    releaseSpace(claim);
  }
}

async function roomIn(folder: string, size: number | null): Promise<Pick<Preview, 'fits' | 'free'>> {
  const existing = await nearestExisting(folder);
  const free = await unclaimedSpace(existing);
  return {
    fits: size === null ? null : await fitsIn(existing, size),
    free: free === Infinity ? null : Math.max(0, free),
  };
}

async function describe(
  context: Context,
  request: DownloadRequest,
  response: ResponseInfo,
): Promise<Preview> {
  const { size, mediaType, ranged } = response;
  const name = request.name === undefined ? response.name : legalName(request.name);
  const folder = resolveFolder(context, request.folder);
  await checkAllowed(context, folder, 'request.folder');
  const isPlaylist = response.clues?.isPlaylist ?? false;
  const room = await roomIn(folder, size);
  return { name, kind: kindOf(name), size, mediaType, resumable: ranged, isPlaylist, ...room };
}

/** One session's preview. */
export class LinkPreview {
  readonly #context: Context;
  #hold: Hold | undefined;
  /** The holds of downloads that were added but have not started. */
  readonly #added = new Set<Hold>();

  constructor(context: Context) {
    this.#context = context;
  }

  async look(request: DownloadRequest): Promise<Preview | { failure: Failure } | null> {
    if (this.#context.allowedFolders !== null) refuseLocalOnlyFields(request, 'request');
    const key = keyOf(request);
    if (this.#hold?.key !== key) this.end();
    // Sending a form may place an order, and a video or a torrent is not one response.
    if (request.body !== undefined || request.protocol !== undefined) return null;
    const hold = (this.#hold ??= { key, held: sendRequest(this.#context, request) });
    try {
      return await describe(this.#context, request, await (await hold.held).response);
    } catch (error) {
      if (error instanceof CancelledError) return null;
      if (!(error instanceof DownloadError)) throw error;
      if (this.#hold === hold) this.end();
      return { failure: toFailure(error) };
    }
  }

  end(): void {
    release(this.#hold);
    this.#hold = undefined;
  }

  /** Call it once no `add` is in progress. */
  close(): void {
    this.end();
    this.#added.forEach(release);
  }

  /** Runs the `add` command. If it adds the previewed request alone, that download continues from the held response. */
  async add(argument: Argument<'add'>): Promise<string[]> {
    const hold = this.#hold;
    const [request, ...others] = argument.requests;
    if (!hold || !request || others.length > 0 || keyOf(request) !== hold.key)
      return add(this.#context, argument);

    // From here on, an `endPreview` that follows at once must leave the response alone.
    this.#hold = undefined;
    this.#added.add(hold);
    const handover = new Handover(this.#context);
    try {
      const held = await hold.held;
      const protocol = await held.protocolFor([request.url, ...(request.mirrors ?? [])]);
      const ids = await add(this.#context, argument, ([id]) => handover.offer(id as string, protocol));
      void handover.settle(held).finally(() => this.#added.delete(hold));
      return ids;
    } catch (error) {
      // The user may correct the folder or the name and add it again, so the response is held on.
      handover.withdraw();
      this.#added.delete(hold);
      if (this.#hold) release(hold);
      else this.#hold = hold;
      throw error;
    }
  }
}
