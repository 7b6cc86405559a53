import { createCipheriv } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { SpeedLimit } from '../../../../../src-main/engine/network/speed-limit.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { createTestDownload } from '../../transfer/harness.ts';
import { contentsOf, makeFilm, playlist, serveFiles } from '../../../../support/films.ts';

const HLS = '-hls_time 1 -hls_list_size 0 -muxdelay 0';
const names = [0, 1, 2, 3, 4, 5].map((index) => `clip${index}.ts`);
const asVideo = (options = {}, job = {}) => ({ access: { protocol: { name: 'video', ...options } }, ...job });
const under = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [prefix + name, bytes]));

describeWith([program('ffmpeg')], 'a film in segments', () => {
  let film, other, ts, otherTs;
  beforeAll(async () => {
    [film, other] = await Promise.all([makeFilm(90), makeFilm(120)]);
    [ts, otherTs] = await Promise.all(
      [film, other].map((each) => each.cut(`${HLS} -output_ts_offset 10 clip.m3u8`)),
    );
  }, 60_000);
  afterAll(() => [film, other].forEach((each) => each.remove()));

  /** Expects every picture and every packet of sound of `films`, in order, with each film's two in step. */
  async function expectFilm(file, ...films) {
    const { picture, sound } = await contentsOf(file);
    expect(picture.hashes).toEqual(films.flatMap((each) => each.picture.hashes));
    expect(sound.hashes).toEqual(films.flatMap((each) => each.sound.hashes));
    const lagOf = (each) => each.sound.times.at(-1) - each.picture.times.at(-1);
    expect(Math.abs(lagOf({ picture, sound }) - lagOf(films.at(-1)))).toBeLessThan(45);
  }

  async function save(files, name = 'clip.m3u8', options = asVideo()) {
    const download = createTestDownload();
    const saved = await download.start((await serveFiles(files)).url(`/${name}`), options).task;
    return { ...saved, download };
  }

  describe('is saved whole', () => {
    it.each([
      ['fragments of MP4', `${HLS} -hls_segment_type fmp4 clip.m3u8`],
      ['byte ranges', `${HLS} -hls_flags single_file clip.m3u8`],
      ['a clock that wraps', `${HLS} -output_ts_offset 95441 clip.m3u8`],
      ['a DASH timeline', '-seg_duration 1 clip.mpd'],
      ['a DASH list of ranges', '-seg_duration 1 -single_file 1 clip.mpd'],
    ])('from %s', async (_, options) => {
      const saved = await save(await film.cut(options), options.split(' ').at(-1));
      expect(saved.download.names()).toEqual(['clip.mp4']);
      await expectFilm(saved.path, film);
    });

    it('from DASH periods that are single files of different picture sizes', async () => {
      const files = {};
      const periods = [];
      for (const [index, source] of [film, other].entries()) {
        const sets = ['video', 'audio'].map(async (kind) => {
          const name = `${kind}${index}.mp4`;
          Object.assign(
            files,
            await source.cut(`-map 0:${kind[0]} -movflags frag_keyframe+delay_moov ${name}`),
          );
          return `<AdaptationSet mimeType="${kind}/mp4"><Representation id="${kind}"><BaseURL>${name}</BaseURL></Representation></AdaptationSet>`;
        });
        periods.push(`<Period start="PT${index * 6}S">${(await Promise.all(sets)).join('')}</Period>`);
      }
      files['clip.mpd'] = `<MPD mediaPresentationDuration="PT12S">${periods.join('')}</MPD>`;
      await expectFilm((await save(files, 'clip.mpd')).path, film, other);
    });

    it('across a discontinuity, within a speed limit', async () => {
      const list = playlist([...names, '#EXT-X-DISCONTINUITY', ...names.map((name) => `b/${name}`)]);
      const limited = asVideo({}, { settings: { limits: [new SpeedLimit(2_000_000)] } });
      const saved = await save({ ...ts, ...under('b/', otherTs), 'clip.m3u8': list }, 'clip.m3u8', limited);
      await expectFilm(saved.path, film, other);
    });

    it('with a new key for each segment, and tokens that expire', async () => {
      let served = 0;
      const token = () => `?token=${Math.floor(served / 4)}`;
      const files = {
        'clip.m3u8': () =>
          playlist(names.flatMap((name) => [`#EXT-X-KEY:METHOD=AES-128,URI="${name}.key"`, name + token()])),
      };
      for (const [index, name] of names.entries()) {
        const key = Buffer.alloc(16, name);
        const cipher = createCipheriv('aes-128-cbc', key, Buffer.alloc(16).fill(index, 15));
        const bytes = Buffer.concat([cipher.update(ts[name]), cipher.final()]);
        files[`${name}.key`] = key;
        files[name] = (visit) => (visit.path.endsWith(token()) ? (served++, bytes) : visit.reply(403));
      }
      await expectFilm((await save(files)).path, film);
    });

    it('in the quality that was asked for, with its subtitles', async () => {
      const cue =
        'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:900000,LOCAL:00:00:00.000\n\n00:00.500 --> 00:01.500\nHallo\n';
      const master = [
        '#EXTM3U',
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="Deutsch",LANGUAGE="ger",URI="de.m3u8"',
        '#EXT-X-STREAM-INF:BANDWIDTH=2,RESOLUTION=160x120,SUBTITLES="s"\nb/clip.m3u8',
        '#EXT-X-STREAM-INF:BANDWIDTH=1,RESOLUTION=160x90,SUBTITLES="s"\nclip.m3u8',
      ].join('\n');
      const files = {
        ...ts,
        ...under('b/', otherTs),
        'top.m3u8': master,
        'de.m3u8': playlist(['a.vtt', 'a.vtt']),
        'a.vtt': cue,
      };
      const { path: file, download } = await save(
        files,
        'top.m3u8',
        asVideo({ quality: '100p', subtitles: 'de' }),
      );
      await expectFilm(file, film);
      expect(readFileSync(path.join(download.folder, 'top.de.vtt'), 'utf8')).toMatch(
        /^WEBVTT\n\n00:00:00\.5\d\d --> 00:00:01\.5\d\d\nHallo\n$/,
      );
      await expect(save(files, 'top.m3u8', asVideo({ subtitles: 'fr' }))).rejects.toMatchObject({
        code: 'no-such-track',
        detail: 'subtitles in fr; it offers ger',
      });
    });
  });

  describe('with a bad segment', () => {
    it.each([
      ['is missing', 'clip3.ts', () => undefined],
      ['is a web page', 'clip3.ts', () => '<!doctype html><title>Busy</title>'],
      ['ends inside a packet', 'clip3.ts', (bytes) => bytes.subarray(0, 5000)],
      ['lacks its last packet', 'clip3.ts', (bytes) => bytes.subarray(0, -188)],
      ['is the last, and ends between two packets', 'clip5.ts', (bytes) => bytes.subarray(0, 188 * 30)],
    ])('that %s is refused, and the rest is kept', async (_, name, spoil) => {
      const files = { ...ts, [name]: spoil(ts[name]) };
      const server = await serveFiles(files);
      const download = createTestDownload();
      const failure = await download.failure(server.url('/clip.m3u8'), asVideo());
      expect(failure).toMatchObject({ code: 'bad-segment', detail: expect.stringContaining(name) });
      expect(download.names()).toEqual([path.basename(download.partPath)]);

      files[name] = ts[name];
      await expectFilm((await download.start(server.url('/clip.m3u8'), asVideo()).task).path, film);
      expect(server.visits.filter((visit) => visit.path === '/clip2.ts')).toHaveLength(1);
    });

    it('is saved with the gap only on request, and its name says so', async () => {
      const saved = await save({ ...ts, 'clip3.ts': undefined }, 'clip.m3u8', asVideo({ allowGaps: true }));
      expect(saved.download.names()).toEqual(['clip (incomplete).mp4']);
      const { picture } = await contentsOf(saved.path);
      expect(picture.hashes).toEqual(film.picture.hashes.toSpliced(75, 25));
      expect(picture.times.at(-1) - picture.times[0]).toBe(5960);
    });
  });

  describe('that is replaced starts again', () => {
    it('between two runs', async () => {
      const files = { ...ts, 'clip5.ts': undefined };
      const url = (await serveFiles(files)).url('/clip.m3u8');
      const download = createTestDownload();
      await download.failure(url, asVideo());
      Object.assign(files, otherTs);
      await expectFilm((await download.start(url, asVideo()).task).path, other);
      expect(download.restarts()).toEqual(['file-changed']);
    });

    it('during a run', async () => {
      const files = { ...ts, 'clip3.ts': () => Object.assign(files, otherTs)['clip3.ts'] };
      const saved = await save(files, 'clip.m3u8', asVideo({}, { settings: { connections: 1 } }));
      await expectFilm(saved.path, other);
    });
  });

  describe('that is live', () => {
    /** A window of two segments, which begins at the next of `starts` each time that it is read. */
    const live = (...starts) => ({
      ...ts,
      'clip.m3u8': () => {
        const start = starts.length > 1 ? starts.shift() : starts[0];
        return playlist(
          [`#EXT-X-MEDIA-SEQUENCE:${start}`, ...names.slice(start, start + 2)],
          start === 4 ? undefined : '',
        );
      },
    });
    const picturesIn = async (file) => (await contentsOf(file)).picture.hashes;

    it('is recorded until it ends, or the time is up', async () => {
      const [whole, part] = await Promise.all([
        save(live(0, 2, 4)),
        save(live(0, 2), 'clip.m3u8', asVideo({ recordSeconds: 3 })),
      ]);
      await expectFilm(whole.path, film);
      expect(await picturesIn(part.path)).toEqual(film.picture.hashes.slice(0, 75));
    });

    it('leaves a playable file when it is stopped', async () => {
      const server = await serveFiles(live(0));
      const download = createTestDownload();
      const recording = download.start(server.url('/clip.m3u8'), asVideo());
      await until(() => server.visits.filter((visit) => visit.path === '/clip.m3u8').length > 1);
      recording.task.pause();
      await recording.stopped();
      expect(download.names()).toEqual(['clip.mp4']);
      expect(await picturesIn(path.join(download.folder, 'clip.mp4'))).toEqual(
        film.picture.hashes.slice(0, 50),
      );
    });

    it('fails at a segment that it missed, and a retry saves what came before', async () => {
      const url = (await serveFiles(live(0, 3))).url('/clip.m3u8');
      const download = createTestDownload();
      expect(await download.failure(url, asVideo())).toMatchObject({ code: 'bad-segment' });
      const saved = await download.start(url, asVideo()).task;
      expect(await picturesIn(saved.path)).toEqual(film.picture.hashes.slice(0, 50));
    });
  });
});

describe('a playlist is refused', () => {
  const mpd = (inside) =>
    `<MPD mediaPresentationDuration="PT9999H"><Period><AdaptationSet mimeType="video/mp4">${inside}<Representation id="v"/></AdaptationSet></Period></MPD>`;

  it.each([
    ['for DRM in HLS', playlist(['#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://1"', 'a.ts']), /^drm/],
    ['for DRM in DASH', mpd('<ContentProtection value="cenc"/>'), /^drm/],
    ['for a local segment', playlist(['file:///film.ts']), /file: link/],
    ['for a local key', playlist(['#EXT-X-KEY:METHOD=AES-128,URI="file:///key"', 'a.ts']), /file: link/],
    ['if it lists itself', '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlist', /nested/],
    ['if it is cut short', playlist(['#EXT-X-PLAYLIST-TYPE:VOD', 'a.ts'], ''), /cut short/],
    ['for too many segments', mpd('<SegmentTemplate duration="1" media="$Number$"/>'), /more than 200000/],
    ['if it is a web page', '<!doctype html><title>Sign in</title>', /web page/],
  ])('%s', async (_, list, message) => {
    const server = await serveFiles({ list });
    const download = createTestDownload();
    expect((await download.failure(server.url('/list'), asVideo())).message).toMatch(message);
    expect(new Set(server.visits.map((visit) => visit.path))).toEqual(new Set(['/list']));
    expect(download.names()).toEqual([]);
  });
});
