// Which certificates are trusted: Node's, the system's, and those that the user added.
import { readFileSync } from 'node:fs';
import tls from 'node:tls';

const contexts = new Map<string, tls.SecureContext>();

function extraCertificates(file: string | undefined): string[] {
  try {
    return file ? [readFileSync(file, 'utf8')] : [];
  } catch {
    // Node also passes over a file that it cannot read. The certificate then fails, by name.
    return [];
  }
}

/** Reading the system's store takes tens of milliseconds, so it is done once. */
export function widestTrust(extraFile: string | undefined): tls.SecureContext {
  let context = contexts.get(extraFile ?? '');
  if (!context) {
    const system = 'getCACertificates' in tls ? tls.getCACertificates('system') : [];
    context = tls.createSecureContext({
      ca: [...new Set([...tls.rootCertificates, ...system]), ...extraCertificates(extraFile)],
    });
    contexts.set(extraFile ?? '', context);
  }
  return context;
}
