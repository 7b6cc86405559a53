// The part of mpd-parser that Winch uses. The package has no types of its own.
declare module 'mpd-parser' {
  interface Attributes {
    type: 'static' | 'dynamic';
    baseUrl: string;
    mimeType?: string;
    contentType?: string;
    lang?: string;
    role?: { value?: string };
    height?: number;
    bandwidth?: number;
    contentProtection?: object;
    periodStart: number | null;
    periodDuration?: number;
    sourceDuration: number;
    timeShiftBufferDepth?: number;
  }

  interface Timing {
    timescale?: number;
    duration?: number;
    presentationTimeOffset?: number;
    startNumber?: number;
    endNumber?: string | number;
    segmentUrls?: unknown[];
  }

  export interface Representation {
    attributes: Attributes;
    segmentInfo: {
      template?: Timing;
      list?: Timing;
      base?: Timing;
      segmentTimeline?: { t?: number; d: number; r?: number }[];
    };
  }

  export interface Location {
    uri: string;
    resolvedUri: string;
    byterange?: { offset: number; length: number };
  }

  export function stringToMpdXml(text: string): unknown;
  export function inheritAttributes(
    mpd: unknown,
    options: { manifestUri: string },
  ): { representationInfo: Representation[] };
  export function toPlaylists(
    representations: Representation[],
  ): { segments?: (Location & { duration: number; presentationTime: number; map?: Location })[] }[];
}
