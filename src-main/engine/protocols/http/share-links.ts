// Turns the link to a file's page on a well-known site into the link to the file itself.

interface ShareLinkRule {
  host: RegExp;
  path: RegExp;
  /** Changes `url`, which is a copy. The arguments after it are the groups of `path`. */
  rewrite(url: URL, ...groups: string[]): void;
}

/** The format in which each of Google's editors exports a document. */
const GOOGLE_EXPORT_FORMATS: Record<string, string> = {
  document: 'docx',
  spreadsheets: 'xlsx',
  presentation: 'pptx',
};

function toDriveDownload(url: URL, id = url.searchParams.get('id')): void {
  if (!id) return;
  const resourceKey = url.searchParams.get('resourcekey');
  url.pathname = '/uc';
  url.search = new URLSearchParams({ export: 'download', id }).toString();
  if (resourceKey) url.searchParams.set('resourcekey', resourceKey);
}

const RULES: ShareLinkRule[] = [
  {
    host: /^(?:drive|docs)\.google\.com$/,
    path: /^\/(?:file\/(?:u\/\d+\/)?d\/([\w-]+)|open$)/,
    rewrite: toDriveDownload,
  },
  {
    host: /^docs\.google\.com$/,
    path: /^\/(document|spreadsheets|presentation)\/(?:u\/\d+\/)?d\/([\w-]+)(?:\/(?:edit|view|preview)?)?$/,
    rewrite(url, editor, id) {
      url.pathname = `/${editor}/d/${id}/export`;
      url.searchParams.set('format', GOOGLE_EXPORT_FORMATS[editor] ?? 'pdf');
    },
  },
  {
    host: /^(?:www\.)?dropbox\.com$/,
    path: /^\/(?:s|sh|scl)\//,
    rewrite(url) {
      if (!url.searchParams.has('raw')) url.searchParams.set('dl', '1');
    },
  },
  {
    host: /^onedrive\.live\.com$/,
    path: /^\/(?:redir|embed)$/,
    rewrite(url) {
      url.pathname = '/download';
    },
  },
  {
    host: /^(?:1drv\.ms|onedrive\.live\.com|[\w-]+\.sharepoint\.com)$/,
    path: /^\/(?::\w:|\w)\//,
    rewrite: (url) => url.searchParams.set('download', '1'),
  },
  {
    host: /^(?:www\.)?sourceforge\.net$/,
    path: /^\/projects\/([^/]+)\/files\/(?!latest\/download$)(.*?[^/])(?:\/download)?$/,
    rewrite(url, project, file) {
      url.hostname = 'downloads.sourceforge.net';
      url.pathname = `/project/${project}/${file}`;
    },
  },
  {
    host: /^(?:www\.)?github\.com$/,
    path: /^(\/[^/]+\/[^/]+)\/blob(\/.+)$/,
    rewrite(url, repository, file) {
      url.pathname = `${repository}/raw${file}`;
    },
  },
  {
    host: /^(?:huggingface|hf)\.co$/,
    path: /^((?:\/datasets|\/spaces)?(?:\/[^/]+){1,2}?)(?<!\/resolve)\/blob(\/.+)$/,
    rewrite(url, repository, file) {
      url.pathname = `${repository}/resolve${file}`;
    },
  },
];

/** The link that downloads the file which `link` shares. Undefined if `link` is not a known share link. */
export function directLinkFor(link: URL): URL | undefined {
  for (const { host, path, rewrite } of RULES) {
    const match = host.test(link.hostname) ? path.exec(link.pathname) : null;
    if (!match) continue;
    const url = new URL(link);
    rewrite(url, ...match.slice(1));
    return url;
  }
  return undefined;
}
