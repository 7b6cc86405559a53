import { CONTENT_SECURITY_POLICY, readPageFile } from '../../page-files.ts';

/** Answers a request for one of the built page's files in `folder`. */
export async function pageResponse(folder: string, url: string): Promise<Response> {
  const file = await readPageFile(folder, new URL(url).pathname);
  if (!file) return new Response(null, { status: 404 });
  return new Response(file.body, {
    headers: {
      'content-type': file.type,
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'x-content-type-options': 'nosniff',
    },
  });
}
