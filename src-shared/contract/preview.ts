import type { Kind } from './download.ts';

/** What a server says about a link's file, before the user has agreed to download it. */
export interface Preview {
  name: string;
  kind: Kind;
  size: number | null;
  mediaType: string | null;
  resumable: boolean;
  /** Its first bytes are those of an HLS or DASH playlist. */
  isPlaylist: boolean;
  /** Whether the request's folder can take the file. Null if the size is unknown. */
  fits: boolean | null;
  /** The bytes free in that folder, less what running downloads still need, if its volume says. */
  free: number | null;
}
