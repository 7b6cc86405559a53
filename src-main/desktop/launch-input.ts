import { readFile, stat } from 'node:fs/promises';
import * as v from 'valibot';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { limits } from '../../src-shared/contract/limits.ts';
import { isMagnet, linkSchema } from '../../src-shared/contract/request.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { problemText } from '../../src-shared/messages/desktop.ts';
import { showProblem } from './dialogs.ts';
import type { LaunchInput } from './start-arguments.ts';
import type { PageEventQueue } from './window/page-event-queue.ts';

/** Keeps the error dialog on the screen, since it has no scroll bar. */
const MAX_PROBLEMS_SHOWN = 8;
const MAX_LINK_CHARACTERS_SHOWN = 100;

/** Shortens a link for display and removes its login and query, either of which may be a secret. */
const redactedLink = (link: string): string =>
  link.replace(/(?<=\/\/)[^/]*@|\?.*/gs, '').slice(0, MAX_LINK_CHARACTERS_SHOWN);

async function readList(file: string): Promise<string> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new Error(problemText.noSuchFile);
  if (found.size > limits.listBytes) throw new Error(problemText.listTooLarge(limits.listBytes / 1024 ** 2));
  return readFile(file, 'base64');
}

/**
 * Opens the links and files that the app was launched with. Links are queued immediately. A file may contain
 * anything, and any web page can open a magnet link, so those go to the Add dialog.
 * Invalid items are reported together and do not stop the others.
 */
export async function openLaunchInput(
  { links, files }: LaunchInput,
  engine: EngineClient,
  pageEvents: PageEventQueue,
): Promise<void> {
  const problems: string[] = [];
  const magnets = links.filter(isMagnet);
  if (magnets.length > 0) pageEvents.send({ what: 'magnets-opened', text: magnets.join('\n') });
  const requests = links
    .filter((link) => !isMagnet(link))
    .flatMap((link) => {
      const { success, issues } = v.safeParse(linkSchema, link);
      if (!success) problems.push(problemText.about(redactedLink(link), issues[0].message));
      return success ? [{ url: link }] : [];
    });

  try {
    const [id] = requests.length ? await engine.call('add', { requests }) : [];
    if (id) pageEvents.send({ what: 'reveal', id });
  } catch (error) {
    problems.push(messageOf(error));
  }
  for (const file of files) {
    await readList(file).then(
      (base64) => pageEvents.send({ what: 'file-opened', base64 }),
      (error: unknown) => problems.push(problemText.about(file, messageOf(error))),
    );
  }

  const unshown = problems.splice(MAX_PROBLEMS_SHOWN).length;
  if (unshown) problems.push(problemText.more(unshown));
  if (problems.length) await showProblem(problemText.handOver, problems.join('\n'));
}
