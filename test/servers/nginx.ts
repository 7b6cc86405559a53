import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeCertificate } from './certificate.ts';
import type { SampleFile } from './sample-file.ts';
import { findProgram } from '../support/find-program.ts';
import { freePort, isListening } from '../support/ports.ts';

/** Serves `file` as file.bin from `folder`, over HTTP and HTTPS on loopback, and with HTTP/2 too at the given addresses. */
export async function startNginx(
  folder: string,
  file: SampleFile,
  { listensOn = '127.0.0.1', reachedAt = '127.0.0.1' } = {},
) {
  const descriptor = fs.openSync(path.join(folder, 'file.bin'), 'w');
  for (const slice of file.slices()) fs.writeSync(descriptor, slice);
  fs.closeSync(descriptor);

  const { keyFile, certFile } = makeCertificate(folder, reachedAt);
  const plain = await freePort();
  const secure = await freePort();
  const multiplexed = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder};`,
  );
  const config = path.join(folder, 'nginx.conf');
  fs.writeFileSync(
    config,
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
    http {
      access_log off; sendfile on; root ${folder}; ${temporary.join(' ')}
      ssl_protocols TLSv1.3; ssl_certificate ${certFile}; ssl_certificate_key ${keyFile};
      server { listen 127.0.0.1:${plain}; listen 127.0.0.1:${secure} ssl; listen ${listensOn}:${multiplexed} ssl http2; }
    }`,
  );
  const nginx = spawn(findProgram('nginx')!, ['-c', config], { stdio: 'ignore' });
  while (!(await isListening(secure))) {
    if (nginx.exitCode !== null) throw new Error('nginx did not start');
    await sleep(20);
  }
  return {
    http: `http://127.0.0.1:${plain}/file.bin`,
    https: `https://127.0.0.1:${secure}/file.bin`,
    http2: `https://${reachedAt}:${multiplexed}/file.bin`,
    certificate: certFile,
    /** The CPU time that nginx has used. Zero where the system does not report it. */
    busySeconds() {
      const file = `/proc/${nginx.pid}/schedstat`;
      return fs.existsSync(file) ? parseInt(fs.readFileSync(file, 'utf8')) / 1e9 : 0;
    },
    stop() {
      nginx.kill();
    },
  };
}
