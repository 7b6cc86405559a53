import { expect, test } from 'vitest';
import { makeCertificate } from '../../servers/certificate.ts';
import { SampleFile, serve } from '../../servers/index.ts';
import { describeWith, program } from '../../support/programs.ts';
import { User } from './winch.ts';

const file = new SampleFile(50_000);

async function start() {
  const user = new User();
  const tls = makeCertificate(user.home);
  return { user, tls, server: await serve((visit) => visit.send(file), { tls }) };
}

describeWith([program('openssl')], 'a certificate', () => {
  // Only on Linux does a variable say where the system's certificates are.
  test.runIf(process.platform === 'linux')('that only the system trusts serves a whole list', async () => {
    const { user, tls, server } = await start();
    user.env.SSL_CERT_FILE = tls.certFile;
    const names = Array.from({ length: 20 }, (_, index) => `${index}.bin`);
    expect(await user.run('get', ...names.map((name) => server.url(`/${name}`)))).toMatchObject({ code: 0 });
    for (const name of names) expect(await file.isAt(user.file(name))).toBe(true);
  });

  test('that nobody trusts gets no request', async () => {
    const { user, server } = await start();
    const { code, stderr } = await user.run('get', server.url());
    expect([code, server.visits]).toEqual([1, []]);
    expect(stderr).toMatch(/is signed only by itself; its fingerprint is sha256=[\da-f]{64}/);
  });
});
