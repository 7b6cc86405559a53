// Which certificates are trusted: Node's, those that the user added, and the system's.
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

export function trustedContext(extraFile: string | undefined, withSystem: boolean): tls.SecureContext {
  const key = `${withSystem} ${extraFile ?? ''}`;
  let context = contexts.get(key);
  if (!context) {
    const system = withSystem && 'getCACertificates' in tls ? tls.getCACertificates('system') : [];
    context = tls.createSecureContext({
      ca: [...new Set([...tls.rootCertificates, ...system]), ...extraCertificates(extraFile)],
    });
    contexts.set(key, context);
  }
  return context;
}
