import { isOffline } from '../../network/network-errors.ts';
import { startTransfer } from '../../transfer/transfer.ts';
import type { Protocol } from '../protocol.ts';
import type { SourceFactory } from '../source.ts';

/** The protocol of an ordinary download: one file, fetched in ranges from its link and its mirrors. */
export function fileProtocol(sourceFactory: SourceFactory): Protocol {
  return (access, job, services) => {
    const createSource = sourceFactory(access, services);
    const sources = [...new Set(access.urls)].map((url) => createSource(new URL(url)));
    return startTransfer(job, sources, { names: services.names, hosts: services.hosts, isOffline });
  };
}
