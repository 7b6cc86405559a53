import { readFile, stat } from 'node:fs/promises';
import * as v from 'valibot';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { limits } from '../../src-shared/contract/limits.ts';
import { linkSchema } from '../../src-shared/contract/request.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { problemText } from '../../src-shared/messages/desktop.ts';
import { showProblem } from './dialogs.ts';
import type { Given } from './start-arguments.ts';
import type { Outbox } from './window/outbox.ts';

/** A dialog has no scroll bar. */
const MOST_PROBLEMS_SHOWN = 8;
const MOST_LINK_CHARACTERS_SHOWN = 100;

/** Without its login or its query, either of which may be a secret. */
const shownLink = (link: string): string =>
  link.replace(/(?<=\/\/)[^/]*@|\?.*/gs, '').slice(0, MOST_LINK_CHARACTERS_SHOWN);

async function readList(file: string): Promise<string> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new Error(problemText.noSuchFile);
  if (found.size > limits.listBytes) throw new Error(problemText.listTooLarge(limits.listBytes / 1024 ** 2));
  return readFile(file, 'base64');
}

/** Links are queued at once. A file may hold anything, so it goes to the Add dialog. What is bad stops nothing else. */
export async function handOver({ links, files }: Given, engine: EngineClient, outbox: Outbox): Promise<void> {
  const problems: string[] = [];
  const requests = links.flatMap((link) => {
    const { success, issues } = v.safeParse(linkSchema, link);
    if (!success) problems.push(problemText.about(shownLink(link), issues[0].message));
    return success ? [{ url: link }] : [];
  });

  try {
    const [id] = requests.length ? await engine.call('add', { requests }) : [];
    if (id) outbox.send({ what: 'reveal', id });
  } catch (error) {
    problems.push(messageOf(error));
  }
  for (const file of files) {
    await readList(file).then(
      (base64) => outbox.send({ what: 'file-opened', base64 }),
      (error: unknown) => problems.push(problemText.about(file, messageOf(error))),
    );
  }

  const unshown = problems.splice(MOST_PROBLEMS_SHOWN).length;
  if (unshown) problems.push(problemText.more(unshown));
  if (problems.length) await showProblem(problemText.handOver, problems.join('\n'));
}
