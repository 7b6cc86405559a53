// The interface between the queue and a protocol. The queue describes a download with a Job and an Access, and the
// protocol runs it as a Task. Neither side imports anything else of the other.
import type {
  Activity,
  ByteRange,
  ConnectionView,
  LogEvent,
  PieceCount,
  SourceView,
  Verification,
} from '../../../src-shared/contract/download.ts';
import type {
  ClientCertificate,
  Cookie,
  Environment,
  Header,
  Login,
  Pieces,
  ProtocolOptions,
} from '../../../src-shared/contract/request.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import type { FolderNames } from '../files/folder-names.ts';
import type { ConnectionPool } from '../network/connection-pool.ts';
import type { SessionPool } from '../network/session-pool.ts';
import type { Hosts } from '../network/hosts.ts';
import type { SpeedLimit } from '../network/speed-limit.ts';

/** What a server says about a file that tells one version of it from another: its ETag and its time of change. */
export interface Validators {
  etag: string | null;
  modified: string | null;
}

/** Everything needed to resume a download after a restart. It lists only bytes that have been synced to the disk. */
export interface Checkpoint {
  /** The name that the file will get, unless another file has it. */
  name: string;
  size: number | null;
  mediaType: string | null;
  /** The Content-Encoding of the bytes in the part file. They are decoded once all have arrived. */
  encoding: string | null;
  resumable: boolean;
  /** The link that gave `validators`. If the link has been replaced since, samples are compared before resuming. */
  link: string;
  validators: Validators;
  serverChecksum: Verification | null;
  written: ByteRange[];
  /** Text by which the protocol recognises its part file. The queue and the store do not interpret it. */
  fingerprint: string;
  /** Set once the file is complete and verified: the path that it is being renamed to. */
  finalPath: string | null;
  /** Whatever else a protocol other than the plain file's needs to resume. Only that protocol interprets it. */
  protocolState?: string;
}

/** Where a running download saves its checkpoint and writes its log. */
export interface JobStore {
  /** Resolves once the checkpoint would survive a power cut. Null deletes the checkpoint. */
  save(checkpoint: Checkpoint | null): Promise<void>;
  /** Stores the job's `folderIdentity`. It reaches the disk no later than the next checkpoint. */
  saveFolderIdentity(identity: string | null): void;
  /** Asks for a part file that was made for another download. False if that download is still going to use it. */
  claimPart(partPath: string): Promise<boolean>;
  log(event: LogEvent): void;
  /** Counts bytes that a torrent has sent to peers. */
  addUploaded(bytes: number): void;
}

/** The settings that the user can change while a download runs. */
export interface DownloadSettings {
  connections: number;
  retries: number;
  /** A fixed wait before each retry, instead of the backoff. */
  retryWaitMs?: number;
  connectMs: number;
  silenceMs: number;
  /** Look for a checksum file beside a large disk image, archive or installer. */
  findChecksums: boolean;
  /** The download must stay under all of these at once, such as its own limit and the overall one. */
  limits: readonly SpeedLimit[];
}

/** Where a download is saved, what is known of it in advance, and how far it had come. */
export interface Job {
  /** The file or folder that holds the bytes until they are complete. It is stored first, so a part file is never orphaned. */
  partPath: string;
  /** The folder for a finished file of this name, which the settings may choose by the file's kind. */
  folderFor(name: string): string;
  /** The name that the user chose. It takes precedence over the server's. */
  name: string | null;
  /** Fail if `name` is taken, instead of adding a number to it. */
  exactName: boolean;
  size: number | null;
  checksum: Verification | null;
  pieces: Pieces | null;
  /** Save the response even if it is a web page where a file was expected. */
  keepPage: boolean;
  /** Give the finished file the server's time of last change. */
  remoteTime: boolean;
  /** If the folder has a file of this name, keep that one and download nothing. */
  skipExisting: boolean;
  /** If the folder has a file of this name, keep that one unless the server's has changed. */
  conditionalGet: boolean;
  /** For `conditionalGet`: the file that the last such download of this link saved, and its ETag. */
  previousCopy: { path: string; size: number | null; etag: string | null } | null;
  /** Replace a file of this name, once the new one is complete. */
  allowOverwrite: boolean;
  /** An unfinished file of another program, whose bytes are taken over if they prove to be this file's. */
  continueFrom: string | null;
  /** Text that tells the part file's folder from another at the same path, such as an empty mount point. */
  folderIdentity: string | null;
  /**
   * Call it just before reserving the final name. It resolves with how many downloads that come earlier in the same
   * list still need this name. Leaving that many free names for them numbers the files in the list's order.
   */
  namesToLeave(name: string): Promise<number>;
  checkpoint: Checkpoint | null;
  store: JobStore;
  /** Call it whenever a setting is needed, so that a change applies at once. */
  settings(): DownloadSettings;
}

/** What the user has saved for one host. */
interface HostSettings {
  /** The most connections to the host, over all downloads. */
  connections: number | null;
  /** The host's own user agent, or else the one in the settings. A header of the download takes precedence. */
  userAgent: string | null;
  /** Null also where the download may not use this user's logins. */
  login: Login | null;
  /** The fingerprint of a certificate or SSH host key to accept. */
  trust: string | null;
}

/** The body of a POST. Sending it may place an order or use up a token, so it is never repeated unasked. */
export interface RequestBody {
  text: string;
  /** Call it once connected, just before sending. It stores that the body was sent, or resolves false if it was before. */
  claim(): Promise<boolean>;
  /** Where the server redirected the POST, in this run or an earlier one. That link is fetched with a plain GET. */
  readonly redirect: string | null;
  saveRedirect(url: string): Promise<void>;
}

/** Where a download comes from, with the credentials and the proxy needed to reach it. */
export interface Access {
  /** The user's link, then its mirrors. Each may contain a login. */
  urls: string[];
  headers: Header[];
  login: Login | null;
  cookies: Cookie[];
  /**
   * The download's own proxy, or else the one in the settings. Null follows `environment`, then the system. Read it
   * for each connection, since the setting can change.
   */
  readonly proxy: string | null;
  environment: Environment;
  body: RequestBody | null;
  /** The request's options for a protocol other than the plain file's. */
  protocol: ProtocolOptions | null;
  /** Fingerprints of certificates (`sha256=HEX`) and SSH host keys (`SHA256:BASE64`) that the user accepts. */
  trust: string[];
  clientCertificate: ClientCertificate | null;
  /** A private key for SFTP. */
  identityFile: string | null;
  /** Whether `.netrc`, the keys in `~/.ssh` and the SSH agent may be used. A remote caller's download usually may not. */
  mayUseLocalLogins: boolean;
  hostSettings(url: URL): HostSettings;
}

/** What the process that hosts the engine can do for downloads. */
export interface DownloaderOptions {
  /**
   * The proxies that the operating system would try for a link, in order: their URLs or the word DIRECT, separated by
   * spaces. Null means none.
   */
  systemProxy?: ((url: string) => Promise<string | null>) | undefined;
}

/** The user's settings for what torrents give to peers. */
export interface Sharing {
  /** Over all torrents. */
  readonly uploadLimit: SpeedLimit;
  portMapping: boolean;
}

/** What all downloads of one engine share, whatever their protocol. */
export interface Services extends DownloaderOptions {
  pool: ConnectionPool;
  /** The logins to FTP and SFTP servers. */
  sessions: SessionPool;
  names: FolderNames;
  hosts: Hosts;
  sharing: Sharing;
}

/** Reported when the phase changes, and otherwise a few times a second. */
export interface Progress {
  activity: Activity;
  /** Null until a server has responded. */
  name: string | null;
  size: number | null;
  resumable: boolean | null;
  received: number;
  /** Bytes a second. */
  speed: number;
  connections: number;
  /** The server carries many downloads on one connection, so more small ones can run at once. */
  isMultiplexed?: boolean;
  /** How much of a live stream has been recorded. It is set while `stopRecording` would save a file. */
  recordedSeconds?: number | undefined;
}

export interface SavedFile {
  path: string;
  size: number;
  verified: Verification | null;
  /** The file was in the folder already, and nothing was written. */
  wasKept?: boolean;
  /** A published checksum that the file does not match. */
  mismatch?: Verification | null;
  /** Set if it can be seeded: the options that the Access needs for that. */
  seedOptions?: ProtocolOptions;
}

/** The live figures that the window's details pane shows. */
export interface Inspection {
  written: ByteRange[];
  connections: ConnectionView[];
  sources: SourceView[];
  pieces?: PieceCount | undefined;
}

/** A finished torrent that is to be offered to peers. */
export interface SeedJob {
  /** Its file or folder. */
  path: string;
  store: Pick<JobStore, 'addUploaded'>;
  /** Called a few times a second. */
  onPeers(peers: ConnectionView[]): void;
}

/** A download that has been started. */
export interface DownloadHandle {
  /**
   * Rejects with a DownloadError. Pausing and cancelling both close the connections and save a checkpoint; neither
   * deletes the part file. After `checksum-mismatch`, the error's detail is the path under which the bytes were kept.
   */
  task: Task<SavedFile, Progress>;
  /** After a pause or a cancel: resolves once the checkpoint is saved and the part file is closed. Never rejects. */
  stopped(): Promise<void>;
  /** Makes the task of a live stream finish with what it has recorded. */
  stopRecording?(): void;
  inspect(): Inspection;
}

/** Starts a download, or resumes it from the job's checkpoint. */
export type Protocol = (access: Access, job: Job, services: Services) => DownloadHandle;
