// The certificate authorities that TLS trusts: Node's own, any that the user added, and the operating system's.
import { readFileSync } from 'node:fs';
import tls from 'node:tls';

const contexts = new Map<string, tls.SecureContext>();

function extraCertificates(file: string | undefined): string[] {
  try {
    return file ? [readFileSync(file, 'utf8')] : [];
  } catch {
    // Node too ignores an unreadable NODE_EXTRA_CA_CERTS. The user then sees a certificate error.
    return [];
  }
}

/** Contexts are cached, because building one parses every certificate. */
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
