// Makes docs/screenshot.png from the built app.
import path from 'node:path';
import { App } from '../app.ts';
import { projectRoot } from '../computer.ts';
import { addSampleDownloads, waitFor } from './sample-downloads.ts';

const [WIDTH, HEIGHT] = [1120, 760];

const app = await App.launch({ args: ['--force-device-scale-factor=1.5'], settings: { theme: 'light' } });
try {
  await app.electron.evaluate(
    ({ BrowserWindow }, [width, height]) => BrowserWindow.getAllWindows()[0].setContentSize(width, height),
    [WIDTH, HEIGHT],
  );
  const { server, star } = await addSampleDownloads(app);
  const { page } = app;
  await page.getByText('2 active, 1 waiting').waitFor();
  await page.getByRole('row').getByText(star.name).click();
  // The overview would show the temporary folder that the files are in.
  await page.getByRole('tab', { name: 'Connections' }).click();
  await waitFor(async () => {
    const [{ received, size }] = await app.call('lookUp', { ids: [star.id] });
    return received > 0.62 * (size ?? Infinity);
  });
  await page.screenshot({ path: path.join(projectRoot, 'docs', 'screenshot.png') });
  server.stop();
} finally {
  await app.dispose();
}
