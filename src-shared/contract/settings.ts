import * as v from 'valibot';
import { connectionsSchema, integerSchema, pathSchema, proxySchema, rateSchema } from './request.ts';

const HOURS_IN_A_WEEK = 7 * 24;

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
  programFolder: v.optional(pathSchema, 'Programs'),

  downloadsAtOnce: v.optional(integerSchema(1, 100), 4),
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
  retries: v.optional(integerSchema(0, 1000), 10),
  connectSeconds: v.optional(integerSchema(1, 3600), 30),
  silenceSeconds: v.optional(integerSchema(1, 3600), 20),
  /** Null uses the proxy from the environment variables, or else the system's. */
  proxy: v.optional(v.nullable(proxySchema), null),

  theme: v.optional(v.picklist(['system', 'light', 'dark']), 'system'),
  startAtLogin: v.optional(v.boolean(), false),
  offerCopiedLinks: v.optional(v.boolean(), false),
  notifications: v.optional(v.boolean(), true),

  /** The desktop app listens on `port`, on loopback, only while `extension` or `remoteControl` is on. */
  extension: v.optional(v.boolean(), false),
  remoteControl: v.optional(v.boolean(), false),
  aria2: v.optional(v.boolean(), false),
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
