// Parses what users paste, open or type into download requests. Nothing in this folder uses the network.
export { aria2Request } from './aria2.ts';
export { readChecksum } from './checksum.ts';
export { readCookieFile } from './cookies.ts';
export { readHeader, readProxy, readRate } from './fields.ts';
export { readLink } from './link.ts';
export { expandPattern, fillPatternName } from './pattern.ts';
export { readLinks } from './read-links.ts';
