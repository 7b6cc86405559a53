import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import type { Driver } from '../../desktop/window/driver.ts';
import { albumFiles, makeSshKey, startSshd, startVsftpd } from '../../main/engine/protocols/file-servers.ts';
import { contentsOf, makeFilm, playlist, serveFiles } from '../../support/films.ts';
import { describeWith, program } from '../../support/programs.ts';

const MASTER = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English",LANGUAGE="en",DEFAULT=YES,URI="absent.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Deutsch",LANGUAGE="de",URI="sound.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="Français",LANGUAGE="fr",URI="fr.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=8000000,RESOLUTION=1920x1080,AUDIO="a",SUBTITLES="s"
absent.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=400000,RESOLUTION=160x90,AUDIO="a",SUBTITLES="s"
picture.m3u8`;

export function protocols(ui: Driver) {
  const saved = (...parts: string[]) => path.join(ui.app.downloadFolder, ...parts);

  describeWith([program('ffmpeg')], 'a film', () => {
    const segments = [0, 1, 2, 3, 4, 5].map((index) => `clip${index}.ts`);
    let film, files;

    beforeAll(async () => {
      film = await makeFilm(90);
      const cut = (map, name) =>
        film.cut(`-map ${map} -hls_time 1 -hls_list_size 0 -output_ts_offset 10 ${name}.m3u8`);
      files = {
        ...(await cut('0', 'clip')),
        ...(await cut('0:v', 'picture')),
        ...(await cut('0:a', 'sound')),
      };
    }, 60_000);
    afterAll(() => film?.remove());

    it('is known by its content, and saved in the chosen quality and languages, by keyboard', async () => {
      const server = await serveFiles({
        ...files,
        talk: MASTER,
        'absent.m3u8': playlist(segments.map((name) => `absent/${name}`)),
        'fr.m3u8': playlist(['fr.vtt']),
        'fr.vtt':
          'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:1026000,LOCAL:00:00:00.000\n\n00:00.500 --> 00:01.500\nBonjour\n',
      });
      await ui.openAdd(server.url('/talk'));
      await ui.dialog.getByText('A video in segments').waitFor();
      await ui.press('Enter');
      const picker = ui.dialog.last();
      await picker.getByRole('radio', { name: '1080p about 6.0 MB', checked: true }).waitFor();
      await picker.getByRole('radio', { name: '90p about 300 kB' }).waitFor();
      await audit(ui.page, 'the picker of a film');

      await ui.press('ArrowDown', 'Tab');
      await ui.type('German', 'French');
      await ui.press('Tab', 'Tab', 'Tab', 'Enter');
      await ui.says('talk.mp4', 'Finished');
      const { picture, sound } = await contentsOf(saved('talk.mp4'));
      expect([picture.hashes, sound.hashes]).toEqual([film.picture.hashes, film.sound.hashes]);
      expect(readFileSync(saved('talk.fr.vtt'), 'utf8')).toContain('Bonjour');
    });

    it('can be left as the playlist', async () => {
      const server = await serveFiles(files);
      await ui.openAdd(server.url('/clip.m3u8'));
      await ui.button('Choose quality…').press('Enter');
      await ui.page.getByRole('radio', { name: 'The only quality' }).waitFor();
      await ui.button('Add the link itself').click();
      await ui.says('clip.m3u8', 'Finished');
      expect(readFileSync(saved('clip.m3u8'))).toEqual(files['clip.m3u8']);
    });

    it('that lacks a segment is saved with the gap when the user says so', async () => {
      const server = await serveFiles({ ...files, 'clip3.ts': undefined });
      await ui.openAdd(server.url('/clip.m3u8'));
      await ui.press('Enter');
      await ui.page.getByRole('radio').waitFor();
      await ui.press('Enter');
      await ui.says('clip.mp4', /clip3\.ts/);
      await ui.fromMenu('clip.mp4', 'Save with the gap');
      await ui.says('clip (incomplete).mp4', 'Finished');
      expect((await contentsOf(saved('clip (incomplete).mp4'))).picture.hashes).toEqual(
        film.picture.hashes.toSpliced(75, 25),
      );
    });

    it('that is live is recorded until the user stops it', async () => {
      const server = await serveFiles({ ...files, 'live.m3u8': playlist(segments.slice(0, 2), '') });
      await ui.openAdd(server.url('/live.m3u8'));
      await ui.press('Enter');
      await ui.button('Record').click();
      await ui.says('live.mp4', /Recording, 2 sec/);
      await ui.button('Stop recording', ui.row('live.mp4')).click();
      await ui.says('live.mp4', 'Finished');
      expect(readdirSync(saved())).toEqual(['live.mp4']);
      expect((await contentsOf(saved('live.mp4'))).picture.hashes).toEqual(film.picture.hashes.slice(0, 50));
    });
  });

  describeWith([program('vsftpd')], 'an FTP folder', () => {
    it('is offered with its subfolders, and saved under its name', async () => {
      const server = await startVsftpd(albumFiles);
      await ui.openAdd(server.url('album/'));
      await ui.press('Enter');
      await ui.page.getByText('2 of 2 chosen').waitFor();
      await ui.field('Include subfolders').check();
      await ui.page.getByText('5 of 5 chosen').waitFor();
      await ui.button('Add 5 files').click();
      await ui.rows.getByText('All 5 finished').waitFor();
      for (const [name, file] of Object.entries(albumFiles)) expect(await file.isAt(saved(name))).toBe(true);
    });
  });

  describeWith(
    [program('sshd', 'openssh-server'), program('ssh-keygen', 'openssh-client')],
    'an SFTP link',
    () => {
      it('asks the user to trust its host key, and then for the passphrase of their key', async () => {
        const key = makeSshKey(path.join(ui.app.home, '.ssh/id_ed25519'), { passphrase: 'open sesame' });
        const server = await startSshd(albumFiles, key.publicKey);
        await ui.app.call('setSettings', { remoteUsesLogins: true });
        await ui.add(server.url('album/cover.jpg'));
        await ui.button('Trust this server…', ui.row('cover.jpg')).click();
        await ui.dialog.getByText(server.hostKeys.ed25519.fingerprint).waitFor();
        await ui.button('Trust', ui.dialog).click();
        await ui.button('Sign in', ui.row('cover.jpg')).click();
        await ui.field('Passphrase').fill('wrong');
        await ui.press('Enter');
        await ui.dialog.getByText('That did not work').waitFor();
        await ui.field('Passphrase').fill('open sesame');
        await ui.press('Enter');
        await ui.says('cover.jpg', 'Finished');
        expect(await albumFiles['album/cover.jpg'].isAt(saved('cover.jpg'))).toBe(true);
      });
    },
  );
}
