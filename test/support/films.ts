// Makes small films with ffmpeg, serves them, and compares what was saved with them frame by frame.
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { serve } from '../servers/index.ts';

const run = promisify(execFile);
const ffmpeg = async (args: string, cwd: string) =>
  (await run('ffmpeg', ['-nostdin', '-v', 'error', ...args.split(' ')], { cwd })).stdout;

/** The hash and the time in milliseconds of each decoded picture, and of each packet of sound. */
export async function contentsOf(file: string) {
  const text = (
    await run('ffmpeg', [
      ...['-v', 'error', '-copyts', '-i', file],
      ...'-map 0:v? -map 0:a -c:a copy -autoscale 0 -vsync passthrough -f framemd5 -'.split(' '),
    ])
  ).stdout;
  const streamOf = (kind: string) => {
    const index = new RegExp(`#media_type (\\d): ${kind}`).exec(text)?.[1];
    const [, units, perSecond] = new RegExp(`#tb ${index}: (\\d+)/(\\d+)`).exec(text) ?? [];
    const rows = [...text.matchAll(new RegExp(`^${index},[^,]+, *(-?\\d+),[^,]+,[^,]+, (\\w{32})`, 'gm'))];
    return {
      hashes: rows.map((row) => row[2]),
      times: rows.map((row) => (1000 * row[1] * units) / perSecond),
    };
  };
  return { picture: streamOf('video'), sound: streamOf('audio') };
}

/** Six seconds of H.264 with B-frames and AAC, with a key frame each second. */
export async function makeFilm(height: number) {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'winch-film-'));
  const sources = `-f lavfi -i testsrc2=s=160x${height}:r=25:d=6 -f lavfi -i sine=${height * 4}:d=6:r=48000`;
  await ffmpeg(`${sources} -c:v libx264 -preset veryfast -g 25 -sc_threshold 0 -c:a aac film.mp4`, folder);
  return {
    ...(await contentsOf(path.join(folder, 'film.mp4'))),
    /** Cuts the film with these options of ffmpeg, and returns the files by name. */
    async cut(options: string): Promise<Record<string, Buffer>> {
      const into = mkdtempSync(path.join(folder, 'cut-'));
      await ffmpeg(`-i ../film.mp4 -c copy ${options}`, into);
      return Object.fromEntries(readdirSync(into).map((name) => [name, readFileSync(path.join(into, name))]));
    },
    remove: () => rmSync(folder, { recursive: true }),
  };
}

/** Serves `files`, each of which is its content or a function of the visit. A function may also answer by itself. */
export function serveFiles(files) {
  return serve((visit) => {
    const entry = files[new URL(visit.path, 'http://localhost').pathname.slice(1)];
    const content = typeof entry === 'function' ? entry(visit) : entry;
    if (entry === undefined) return visit.reply(404);
    if (typeof content !== 'string' && !Buffer.isBuffer(content)) return;
    const bytes = Buffer.from(content);
    if (!visit.asked) return visit.reply(200, {}, bytes);
    const { start } = visit.asked;
    const end = Math.min(visit.asked.end, bytes.length);
    visit.reply(
      206,
      { 'content-range': `bytes ${start}-${end - 1}/${bytes.length}` },
      bytes.subarray(start, end),
    );
  });
}

/** A media playlist. A line that is not a tag is a segment of one second. */
export const playlist = (lines: string[], ending = '#EXT-X-ENDLIST') =>
  [
    '#EXTM3U',
    '#EXT-X-TARGETDURATION:1',
    ...lines.map((line) => (line.startsWith('#') ? line : `#EXTINF:1,\n${line}`)),
    ending,
  ].join('\n');
