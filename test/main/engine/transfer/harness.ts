import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { Downloader } from '../../../../src-main/engine/protocols/downloader.ts';
import { scratchFolder } from '../../../support/folders.ts';

/**
 * One download under test, with a scratch folder, and with its checkpoint and log kept in memory. Each call of `start`
 * runs that same download from its last checkpoint, as after a restart of the program.
 */
export function createTestDownload(folder = scratchFolder(), downloader = new Downloader()) {
  const transfers = [];
  onTestFinished(async () => {
    for (const transfer of transfers) transfer.task.cancel();
    await Promise.all(transfers.map((transfer) => transfer.stopped()));
    downloader.close();
  });

  const self = {
    folder,
    downloader,
    partPath: path.join(folder, `${crypto.randomUUID()}.part`),
    checkpoint: null,
    folderIdentity: null,
    log: [],
    activities: [],
    /** Runs before a checkpoint is stored. */
    beforeSave: async () => {},

    start(urls, { access, settings, ...job } = {}) {
      const transfer = downloader.start(
        {
          urls: [urls].flat(),
          headers: [],
          login: null,
          cookies: [],
          proxy: null,
          environment: { locale: 'en' },
          body: null,
          protocol: null,
          trust: [],
          clientCertificate: null,
          identityFile: null,
          mayUseLocalLogins: false,
          hostSettings: () => ({ connections: null, userAgent: null, login: null, trust: null }),
          ...access,
        },
        {
          partPath: self.partPath,
          folderFor: () => folder,
          name: null,
          exactName: false,
          size: null,
          checksum: null,
          pieces: null,
          keepPage: false,
          remoteTime: false,
          skipExisting: false,
          conditionalGet: false,
          allowOverwrite: false,
          continueFrom: null,
          folderIdentity: self.folderIdentity,
          namesToLeave: async () => 0,
          checkpoint: self.checkpoint,
          store: {
            async save(checkpoint) {
              await self.beforeSave(checkpoint);
              self.checkpoint = structuredClone(checkpoint);
            },
            saveFolderIdentity(identity) {
              self.folderIdentity = identity;
            },
            claimPart: async () => true,
            log: (event) => self.log.push(event),
          },
          settings: () => ({
            connections: 16,
            retries: 5,
            connectMs: 20_000,
            silenceMs: 20_000,
            findChecksums: false,
            limits: [],
            ...settings,
          }),
          ...job,
        },
      );
      transfers.push(transfer);
      transfer.task.watch({ progress: ({ activity }) => self.activities.push(activity), rejected() {} });
      return transfer;
    },

    /** Runs the download, and expects it to leave `file` under `name` and nothing else in the folder. */
    async delivers(urls, file, options, name = 'file.bin') {
      const saved = await self.start(urls, options).task;
      expect(self.names()).toEqual([name]);
      expect(saved).toMatchObject({ path: path.join(folder, name), size: file.size });
      expect(await file.isAt(saved.path)).toBe(true);
      return saved;
    },

    /** Runs the download, expects it to fail, and resolves with the error. */
    failure: (urls, options) =>
      self.start(urls, options).task.then(
        (saved) => expect.unreachable(`It saved ${saved.path}`),
        (error) => error,
      ),

    /** Runs the download, and stops it once `bytes` have arrived. */
    async interrupt(urls, bytes, options) {
      const transfer = self.start(urls, options);
      await new Promise((resolve, reject) => {
        transfer.task.watch({
          progress({ received }) {
            if (received >= bytes) resolve();
          },
          rejected: reject,
        });
      });
      transfer.task.cancel();
      await transfer.stopped();
    },

    /** The names of the files in the folder. */
    names: () => readdirSync(folder).sort(),
    /** How many bytes the stored checkpoint lists. */
    checkpointedBytes: () =>
      self.checkpoint?.written.reduce((sum, { start, end }) => sum + end - start, 0) ?? 0,
    /** The cause of each restart in the log. */
    restarts: () => self.log.filter(({ what }) => what === 'restarted').map(({ because }) => because),
  };
  return self;
}
