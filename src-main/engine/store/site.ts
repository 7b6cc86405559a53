/** The host of a normalised link that has no login. */
const HOST = /^\w+:\/\/(?:www\.)?(\[[^\]]*\]|[^/:?#]*)/;

/** The site that a link belongs to, as the history shows it and filters by it. */
export const siteOf = (url: string): string => HOST.exec(url)?.[1] ?? '';
