import * as v from 'valibot';
import { translate } from '../messages/catalogue.ts';
import { languages } from '../messages/languages.ts';
import {
  connectionsSchema,
  integerSchema,
  pathSchema,
  proxySchema,
  rateSchema,
  retriesSchema,
  userAgentSchema,
  fingerprintSchema,
  loginSchema,
} from './request.ts';

const HOURS_IN_A_WEEK = 7 * 24;
const MINUTES_IN_A_YEAR = 365 * 24 * 60;

function numberSchema(min: number, max: number): v.GenericSchema<number> {
  const message = (): string => translate('invalid.number', { min, max });
  return v.pipe(v.number(message), v.minValue(min, message), v.maxValue(max, message));
}

/** Each setting with its default. The keys are also those of `winch config`. */
const settingsSchema = v.object({
  /** Null is the system's Downloads folder. */
  folder: v.optional(v.nullable(pathSchema), null),
  /** Save each kind of file in its own folder. The folders below are absolute, or relative to `folder`. */
  sortByKind: v.optional(v.boolean(), false),
  videoFolder: v.optional(pathSchema, 'Video'),
  audioFolder: v.optional(pathSchema, 'Audio'),
  documentFolder: v.optional(pathSchema, 'Documents'),
  archiveFolder: v.optional(pathSchema, 'Archives'),
  imageFolder: v.optional(pathSchema, 'Images'),
  programFolder: v.optional(pathSchema, 'Programs'),

  downloadsAtOnce: v.optional(integerSchema(1, 100), 4),
  /** Run small files beyond `downloadsAtOnce`. Setting `downloadsAtOnce` turns this off, which makes it a limit. */
  automaticAtOnce: v.optional(v.boolean(), true),
  connections: v.optional(connectionsSchema, 16),
  /** Bytes a second, over all downloads. */
  limit: v.optional(v.nullable(rateSchema), null),
  /**
   * The weekly schedule: one letter for each local hour from Monday 00:00. In an `r` hour the queue runs, in an
   * `l` hour it runs at `lowerLimit`, and in a `-` hour it stops. Null means that it always runs.
   */
  hours: v.optional(
    v.nullable(
      v.pipe(
        v.string(),
        v.regex(
          new RegExp(`^[rl-]{${HOURS_IN_A_WEEK}}$`),
          `Must be ${HOURS_IN_A_WEEK} letters, each r, l or -`,
        ),
      ),
    ),
    null,
  ),
  lowerLimit: v.optional(rateSchema, 1024 ** 2),

  /** How many retries in a row may make no progress before a download fails. */
  retries: v.optional(retriesSchema, 10),
  connectSeconds: v.optional(integerSchema(1, 3600), 30),
  silenceSeconds: v.optional(integerSchema(1, 3600), 20),
  /** Null uses the proxy from the environment variables, or else the system's. */
  proxy: v.optional(v.nullable(proxySchema), null),

  /** Null sends Winch's own name. */
  userAgent: v.optional(v.nullable(userAgentSchema), null),

  /**
   * A finished torrent is seeded until it has uploaded this many times its size, or for this many minutes, whichever
   * comes first. With neither, it is not seeded.
   */
  seedRatio: v.optional(v.nullable(numberSchema(0.01, 1000)), null),
  seedMinutes: v.optional(v.nullable(integerSchema(1, MINUTES_IN_A_YEAR)), null),
  /** Bytes a second, over all torrents. */
  uploadLimit: v.optional(v.nullable(rateSchema), null),
  /** Ask the router, by UPnP or NAT-PMP, to forward a torrent's ports. */
  portMapping: v.optional(v.boolean(), false),
  /** Before the next torrent, say what its peers learn. Saying so turns this off. */
  torrentNotice: v.optional(v.boolean(), true),

  /** After a large disk image, archive or installer, look for a checksum file beside it on the server. */
  findChecksums: v.optional(v.boolean(), true),
  /** The defaults for the request fields of the same names. */
  remoteTime: v.optional(v.boolean(), false),
  skipExisting: v.optional(v.boolean(), false),
  /** A program to run on each finished file, with the download's id, the number of files and the path. */
  onDownloadComplete: v.optional(v.nullable(pathSchema), null),

  /** When one link is typed into the Add dialog, start its request to show the file's real name and size. */
  previewLinks: v.optional(v.boolean(), true),
  compactRows: v.optional(v.boolean(), false),
  /** Of the window, the menus and the notifications. The command line is always in English. */
  language: v.optional(v.picklist(['system', ...languages]), 'system'),
  theme: v.optional(v.picklist(['system', 'light', 'dark']), 'system'),
  startAtLogin: v.optional(v.boolean(), false),
  offerCopiedLinks: v.optional(v.boolean(), false),
  /** Once a day, in a build of the app that names a feed of releases. */
  checkForUpdates: v.optional(v.boolean(), true),
  notifications: v.optional(v.boolean(), true),

  /** The desktop app listens on `port`, on loopback, only while `extension` or `remoteControl` is on. */
  extension: v.optional(v.boolean(), false),
  remoteControl: v.optional(v.boolean(), false),
  aria2: v.optional(v.boolean(), false),
  /** Downloads that a remote caller adds may use this user's `.netrc`, SSH keys and saved logins. */
  remoteUsesLogins: v.optional(v.boolean(), false),
  port: v.optional(integerSchema(1, 65_535), 6868),
});

export type Settings = v.InferOutput<typeof settingsSchema>;

export const defaultSettings: Settings = v.parse(settingsSchema, {});

/** Some of the settings, with no defaults filled in. */
export const settingsChangeSchema = v.partial(
  v.strictObject(
    Object.fromEntries(Object.entries(settingsSchema.entries).map(([key, entry]) => [key, entry.wrapped])),
    'There is no such setting',
  ),
) as v.GenericSchema<Partial<Settings>>;

/** A change to what is remembered for one host. A null forgets that setting, and a missing key leaves it as it is. */
export const hostChangeSchema = v.object({
  /** A name or an address, such as `nas.local`. With a port, the settings apply to that port only. */
  host: v.pipe(
    v.string(),
    v.regex(
      /^(\[[\da-f:.]+\]|[^\s/:@?#\\[\]]+)(:\d{1,5})?$/i,
      'A host is written as example.com or example.com:8080',
    ),
    v.check((host) => URL.canParse(`http://${host}`), 'This is not the name of a host'),
  ),
  connections: v.optional(v.nullable(connectionsSchema)),
  userAgent: v.optional(v.nullable(userAgentSchema)),
  login: v.optional(v.nullable(loginSchema)),
  /** The fingerprint of a certificate or SSH host key to accept from this host. */
  trust: v.optional(v.nullable(fingerprintSchema)),
});
export type HostChange = v.InferOutput<typeof hostChangeSchema>;

/** What is remembered for one host, as callers see it. The password is never shown. */
export interface HostSettingsView {
  host: string;
  connections: number | null;
  userAgent: string | null;
  user: string | null;
  trust: string | null;
}
