import { HostCapacity } from './host-capacity.ts';
import { HostOutage } from './host-outage.ts';

/** Bounds the memory for a list of many hosts. The one that was used longest ago is forgotten first. */
const MAX_HOSTS = 1000;

export interface Host {
  capacity: HostCapacity;
  outage: HostOutage;
}

/** What the downloads of one engine have learnt about each host, whatever their protocol. */
export class Hosts {
  readonly #hosts = new Map<string, Host>();

  /** Each scheme and port counts as a host of its own, since another program serves it. */
  of(link: string): Host {
    const { protocol, host: address } = new URL(link);
    const key = `${protocol}//${address}`;
    const host = this.#hosts.get(key) ?? { capacity: new HostCapacity(), outage: new HostOutage() };
    this.#hosts.delete(key);
    this.#hosts.set(key, host);
    const [oldestKey = key] = this.#hosts.keys();
    if (this.#hosts.size > MAX_HOSTS) this.#hosts.delete(oldestKey);
    return host;
  }
}
