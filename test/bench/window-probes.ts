// Measurements that are taken inside the window.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';

/** Everything that the engine sends, responses as well as events. */
export async function countMessages(page: Page, seconds: number) {
  const counting = await page.evaluateHandle(() => {
    const seen = { messages: 0, bytes: 0 };
    const stop = window.winch!.engine.listen((message) => {
      seen.messages++;
      seen.bytes += JSON.stringify(message).length;
    });
    return { seen, stop };
  });
  await sleep(seconds * 1000);
  return counting.evaluate(({ seen, stop }) => {
    stop();
    return seen;
  });
}

/** Timers and animation frames that fire, from Chromium's own trace. */
export async function countTimers(page: Page, seconds: number) {
  const session = await page.context().newCDPSession(page);
  let fired = 0;
  session.on('Tracing.dataCollected', ({ value }) => {
    fired += value.filter(({ name }) => name === 'TimerFire' || name === 'FireAnimationFrame').length;
  });
  await session.send('Tracing.start', { categories: 'devtools.timeline' });
  await sleep(seconds * 1000);
  await Promise.all([
    new Promise((resolve) => session.once('Tracing.tracingComplete', resolve)),
    session.send('Tracing.end'),
  ]);
  return fired;
}

/** The time from a key press until the frame that shows the new list. */
export const timeSearch = (page: Page, text: string) =>
  page.evaluate(async (text) => {
    const field = document.querySelector<HTMLInputElement>('[type=search]')!;
    const changed = new Promise((resolve) =>
      new MutationObserver(resolve).observe(document.querySelector('[role=treegrid] > *')!, {
        childList: true,
      }),
    );
    const began = performance.now();
    field.value = text;
    field.dispatchEvent(new Event('input', { bubbles: true }));
    await changed;
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
  }, text);

export const scroll = (page: Page, pixelsPerFrame: number, seconds: number) =>
  page.evaluate(
    async ([pixelsPerFrame, seconds]) => {
      const grid = document.querySelector('[role=treegrid]')!;
      const { x, bottom } = grid.getBoundingClientRect();
      const began = performance.now();
      let [frames, blank, mostRows] = [0, 0, 0];
      for (; performance.now() - began < seconds * 1000; frames++) {
        await new Promise(requestAnimationFrame);
        if (!document.elementFromPoint(x + 100, bottom - 10)?.closest('[role=row]')) blank++;
        mostRows = Math.max(mostRows, grid.querySelectorAll('[role=row]').length);
        grid.scrollTop += pixelsPerFrame;
      }
      return { fps: frames / ((performance.now() - began) / 1000), blank: blank / frames, mostRows };
    },
    [pixelsPerFrame, seconds],
  );
