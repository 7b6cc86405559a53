// The database's tables, and the migrations between its formats. docs/storage.md says what each table contains.
import type { Database } from 'better-sqlite3';
import { kindOf } from '../files/kind.ts';
import { firstRow } from './ids.ts';
import { siteOf } from './site.ts';

/** "Wnch", in the header of every database that Winch makes. */
export const APPLICATION_ID = 0x576e6368;

/** `notes` and `ranges` together store a download's checkpoint. */
const FORMAT_1 = `
  CREATE TABLE downloads (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL, lane TEXT NOT NULL, position REAL NOT NULL, removed INTEGER NOT NULL,
    name TEXT NOT NULL, sortName TEXT NOT NULL, kind TEXT NOT NULL,
    size INTEGER, received INTEGER NOT NULL, resumable INTEGER,
    addedAt INTEGER NOT NULL, startAt INTEGER, endedAt INTEGER,
    url TEXT NOT NULL, mirrors TEXT NOT NULL, secret TEXT,
    folder TEXT NOT NULL, sortByKind INTEGER NOT NULL, savedFolder TEXT, partName TEXT NOT NULL,
    requestedName TEXT, exactName INTEGER NOT NULL, keepPage INTEGER NOT NULL,
    expectedSize INTEGER, checksum TEXT, verified TEXT,
    connections INTEGER, speedLimit REAL, failureCode TEXT, failureDetail TEXT
  );

  -- One for each sort. Each also holds what a list is filtered by, so a page is found without reading rows.
  CREATE INDEX byAdded ON downloads (id, state, kind) WHERE removed = 0;
  CREATE INDEX byEnded ON downloads (endedAt, id, state, kind) WHERE removed = 0;
  CREATE INDEX byName ON downloads (sortName, id, state, kind) WHERE removed = 0;
  CREATE INDEX bySize ON downloads (size, id, state, kind) WHERE removed = 0;
  CREATE INDEX byProgress ON downloads (coalesce(1.0 * received / size, state = 'finished'), id, state, kind)
    WHERE removed = 0;
  CREATE INDEX byQueue ON downloads (position, id, state, kind) WHERE removed = 0;

  CREATE INDEX byUrl ON downloads (url);
  CREATE INDEX bySecret ON downloads (secret) WHERE secret IS NOT NULL;
  CREATE INDEX waiting ON downloads (lane, startAt, position) WHERE state = 'waiting' AND removed = 0;
  CREATE INDEX active ON downloads (position) WHERE state = 'active';
  CREATE INDEX failed ON downloads (failureCode, lane) WHERE state = 'failed' AND removed = 0;
  CREATE INDEX removed ON downloads (id) WHERE removed = 1;

  CREATE TABLE counts (state TEXT, kind TEXT, count INTEGER NOT NULL, PRIMARY KEY (state, kind)) WITHOUT ROWID;
  CREATE TRIGGER countAdded AFTER INSERT ON downloads BEGIN
    INSERT INTO counts VALUES (new.state, new.kind, 1) ON CONFLICT DO UPDATE SET count = count + 1;
  END;
  CREATE TRIGGER countChanged AFTER UPDATE OF state, kind, removed ON downloads BEGIN
    UPDATE counts SET count = count - 1 WHERE state = old.state AND kind = old.kind AND old.removed = 0;
    INSERT INTO counts VALUES (new.state, new.kind, 1 - new.removed)
      ON CONFLICT DO UPDATE SET count = count + excluded.count;
  END;

  CREATE TABLE search (download INTEGER PRIMARY KEY REFERENCES downloads ON DELETE CASCADE, text TEXT NOT NULL);
  CREATE TABLE pieces (
    download INTEGER PRIMARY KEY REFERENCES downloads ON DELETE CASCADE,
    algorithm TEXT NOT NULL, length INTEGER NOT NULL, hexes TEXT NOT NULL
  );
  CREATE TABLE notes (
    download INTEGER PRIMARY KEY REFERENCES downloads ON DELETE CASCADE,
    name TEXT NOT NULL, size INTEGER, mediaType TEXT, encoding TEXT, resumable INTEGER NOT NULL,
    link TEXT NOT NULL, etag TEXT, modified TEXT, serverChecksum TEXT, fingerprint TEXT NOT NULL, finalPath TEXT
  );
  CREATE INDEX finishing ON notes (download) WHERE finalPath IS NOT NULL;
  CREATE TABLE ranges (
    download INTEGER REFERENCES downloads ON DELETE CASCADE, start INTEGER, end INTEGER NOT NULL,
    PRIMARY KEY (download, start)
  ) WITHOUT ROWID;
  CREATE TABLE log (
    download INTEGER REFERENCES downloads ON DELETE CASCADE, line INTEGER,
    at INTEGER NOT NULL, what TEXT NOT NULL, particulars TEXT,
    PRIMARY KEY (download, line)
  ) WITHOUT ROWID;

  CREATE TABLE nextId (id INTEGER NOT NULL);
  CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE notices (what TEXT NOT NULL, setAside TEXT NOT NULL);
  CREATE TABLE receipts (key TEXT PRIMARY KEY, at INTEGER NOT NULL, ids TEXT NOT NULL);
`;

const FORMAT_2 = `
  ALTER TABLE downloads ADD COLUMN remoteTime INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN skipExisting INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN conditionalGet INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN allowOverwrite INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN addedLocally INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN wasKept INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN retries INTEGER;
  ALTER TABLE downloads ADD COLUMN retryWaitSeconds INTEGER;
  ALTER TABLE downloads ADD COLUMN connectSeconds INTEGER;
  ALTER TABLE downloads ADD COLUMN silenceSeconds INTEGER;
  ALTER TABLE downloads ADD COLUMN etag TEXT;
  ALTER TABLE downloads ADD COLUMN continueFrom TEXT;
  ALTER TABLE downloads ADD COLUMN onComplete TEXT;
  ALTER TABLE downloads ADD COLUMN bodyState TEXT;
  ALTER TABLE downloads ADD COLUMN bodyRedirect TEXT;
  ALTER TABLE downloads ADD COLUMN folderIdentity TEXT;
  ALTER TABLE downloads ADD COLUMN mismatch TEXT;
  ALTER TABLE downloads ADD COLUMN site TEXT NOT NULL DEFAULT '';
  ALTER TABLE downloads ADD COLUMN batch INTEGER;
  ALTER TABLE downloads ADD COLUMN activeMs INTEGER DEFAULT 0;
  ALTER TABLE downloads ADD COLUMN cancelledFrom TEXT;
  ALTER TABLE downloads ADD COLUMN uploaded INTEGER;
  ALTER TABLE downloads ADD COLUMN seededMs INTEGER;
  ALTER TABLE notes ADD COLUMN protocolState TEXT;
  CREATE TABLE protocolOptions (download INTEGER PRIMARY KEY REFERENCES downloads ON DELETE CASCADE, json TEXT NOT NULL);

  DROP TRIGGER countAdded;
  DROP TRIGGER countChanged;
  DROP INDEX byAdded;
  DROP INDEX byEnded;
  DROP INDEX byName;
  DROP INDEX bySize;
  DROP INDEX byProgress;
  DROP INDEX byQueue;
  DROP INDEX failed;

  -- Format 1 had no kind for images. Its log tells the time taken only of a download that finished in one run.
  UPDATE downloads SET site = siteOf(url), kind = kindOf(name), activeMs = (
    SELECT CASE count(*) WHEN 0 THEN iif(received = 0, 0, NULL) WHEN 1 THEN max(0, endedAt - min(at)) END
    FROM log WHERE download = id AND what = 'started'
  );

  -- One for each sort. Only the two usual orders also hold what a list is filtered by, because every index that holds
  -- the state has to be rewritten each time that a download starts or ends.
  CREATE INDEX byAdded ON downloads (id, state, kind, batch, endedAt, addedAt) WHERE removed = 0;
  CREATE INDEX byEnded ON downloads (endedAt, id, state, kind, batch, addedAt, size) WHERE removed = 0;
  CREATE INDEX byName ON downloads (sortName);
  CREATE INDEX bySize ON downloads (size);
  CREATE INDEX byProgress ON downloads (coalesce(1.0 * received / size, size IS 0));
  CREATE INDEX byQueue ON downloads (position);

  CREATE INDEX bySite ON downloads (site) WHERE removed = 0;
  CREATE INDEX failed ON downloads (failureCode, site, lane, endedAt) WHERE state = 'failed' AND removed = 0;
  CREATE INDEX seeding ON downloads (id) WHERE seededMs IS NOT NULL;
  CREATE INDEX undoable ON downloads (id) WHERE cancelledFrom IS NOT NULL;

  CREATE TABLE batches (
    id INTEGER PRIMARY KEY, last INTEGER NOT NULL, addedAt INTEGER NOT NULL,
    name TEXT NOT NULL, sortName TEXT NOT NULL, searchText TEXT NOT NULL
  );
  CREATE TABLE batchTotals (
    batch INTEGER, state TEXT,
    count INTEGER NOT NULL, sized INTEGER NOT NULL, size REAL NOT NULL, received REAL NOT NULL,
    PRIMARY KEY (batch, state)
  ) WITHOUT ROWID;
  CREATE INDEX underWay ON batchTotals (batch) WHERE state IN ('waiting', 'active') AND count > 0;
  CREATE TABLE partialAdds (first INTEGER PRIMARY KEY, last INTEGER NOT NULL);

  DELETE FROM counts;
  INSERT INTO counts SELECT state, kind, count(*) FROM downloads WHERE removed = 0 GROUP BY state, kind;
  INSERT INTO batchTotals SELECT 0, state, count(*), count(size), total(size), total(received)
    FROM downloads WHERE removed = 0 GROUP BY state;
`;

type Migration = (database: Database) => void;

/** The migration at index N leads from format N to format N + 1. Once released, a step never changes. */
const migrations: readonly Migration[] = [
  (database) => {
    database.exec(FORMAT_1);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.prepare('INSERT INTO nextId VALUES (?)').run(firstRow());
  },
  (database) => {
    database.function('siteOf', siteOf);
    database.function('kindOf', kindOf);
    database.exec(FORMAT_2);
  },
];

export const FORMAT = migrations.length;

export const formatOf = (database: Database): number =>
  Number(database.pragma('user_version', { simple: true }));

/** Each step is one transaction, so a crash or an error never leaves a half-migrated database. */
export function migrate(database: Database, steps = migrations): void {
  for (const step of steps.slice(formatOf(database))) {
    database.transaction(() => {
      step(database);
      database.pragma(`user_version = ${formatOf(database) + 1}`);
    })();
  }
}
