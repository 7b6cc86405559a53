// Measurements that are taken inside the window.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator, Page } from 'playwright-core';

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

/** The time from giving the search field or a filter a new value until the frame that shows the new list. */
export const timeChange = (control: Locator, value: string) =>
  control.evaluate(async (field: HTMLInputElement | HTMLSelectElement, value) => {
    // Either the rows or their number changes. The cells of running downloads change all the time, and do not count.
    const grid = document.querySelector('[role=treegrid]')!;
    const changed = new Promise((resolve) => {
      const observer = new MutationObserver(resolve);
      observer.observe(grid, { attributeFilter: ['aria-rowcount'] });
      observer.observe(grid.firstElementChild!, { childList: true });
    });
    const began = performance.now();
    field.value = value;
    for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }));
    await changed;
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
  }, value);

/** The longest that the page could not respond while `work` ran. Chromium reports nothing under 50 ms. */
export async function longestTask(page: Page, work: () => Promise<unknown>) {
  const durations = await page.evaluateHandle(() => {
    const seen = [0];
    new PerformanceObserver((list) =>
      seen.push(...list.getEntries().map(({ duration }) => duration)),
    ).observe({ type: 'longtask' });
    return seen;
  });
  await work();
  return Math.max(...(await durations.jsonValue()));
}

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
