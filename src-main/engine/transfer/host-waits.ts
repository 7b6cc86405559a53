// Decides whether a failed attempt is the fault of a busy or absent host, and makes the download wait for that host.
import type { Activity } from '../../../src-shared/contract/download.ts';
import type { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { LINGER_MS, Turn } from '../network/host-capacity.ts';
import type { Host } from '../network/hosts.ts';
import { isTransient } from '../protocols/transient-errors.ts';
import type { Mirror } from './mirror.ts';

/** The forms in which a host that has no room refuses a request. A missing file or login is none of them. */
const refusalCodes = new Set<FailureCode>([
  'server-busy',
  'server-error',
  'refused',
  'link-expired',
  'web-page',
  'error-message',
  'empty-response',
  'bad-response',
  'connection-lost',
]);
/** A firewall can enforce a limit in these forms too, but only while the host is serving another download. */
const noAnswerCodes = new Set<FailureCode>(['unreachable', 'timed-out']);
const outageCodes = new Set<FailureCode>([...noAnswerCodes, 'host-not-found']);

/** The wait for an absent host doubles with each allowed retry. The default of ten gives eight and a half minutes. */
const OUTAGE_BASE_MS = 500;
const MAX_OUTAGE_MS = 3600_000;
const outagePatienceMs = (retries: number): number =>
  Math.min(MAX_OUTAGE_MS, OUTAGE_BASE_MS * (2 ** retries - 1));

export type HostFault = 'host-limit' | 'outage';

/** One download's dealings with the host of its first link. Each attempt lies between `beforeAttempt` and `release`. */
export class HostWaits {
  readonly #host: Host;
  readonly #mirror: Mirror;
  readonly #turn = new Turn(() => this.#mirror.responseCount > this.#responsesBefore);
  /** The mirror's count of responses when the attempt began. */
  #responsesBefore = 0;
  #attemptStartedAt = 0;
  #hasRecordedService = false;
  /** How much longer the download will wait for the host to return. Set only after an attempt that met an outage. */
  #outageMsLeft: number | undefined;
  /** The last refusal may have been caused by a download that had already ended. */
  #needsQuietHost = false;

  constructor(host: Host, mirror: Mirror) {
    this.#host = host;
    this.#mirror = mirror;
  }

  /** Resolves when the host may be asked. `report` is called if that takes a wait. */
  beforeAttempt(report: (activity: Activity) => void): Task<void> {
    const { capacity, outage } = this.#host;
    const outageMsLeft = this.#outageMsLeft;
    const needsQuietHost = this.#needsQuietHost;
    this.#outageMsLeft = undefined;
    this.#needsQuietHost = false;
    this.#responsesBefore = this.#mirror.responseCount;
    this.#hasRecordedService = false;

    const takeTurn = (): Task<void> | undefined => {
      if (capacity.tryStart(this.#turn)) return undefined;
      report({ phase: 'waiting', reason: 'host-limit' });
      return capacity.waitToStart(this.#turn);
    };
    const waiting = outageMsLeft === undefined ? takeTurn() : outage.wait(outageMsLeft).then(takeTurn);
    return Task.resolve(waiting)
      .then(() => (needsQuietHost ? Task.delay(LINGER_MS) : undefined))
      .then(() => {
        this.#attemptStartedAt = performance.now();
      });
  }

  /** Call it with each activity of the attempt. */
  observe({ phase }: Activity): void {
    if (phase === 'saving' || phase === 'verifying') this.release();
    else this.#recordService();
  }

  /** Lets the host's next download start. */
  release(): void {
    this.#recordService();
    this.#host.capacity.end(this.#turn);
  }

  /** Call it before `release`, with the error that ended the attempt. Returns undefined if the host is not to blame. */
  diagnose(error: DownloadError, retries: number): HostFault | undefined {
    this.#recordService();
    if (this.#isHostLimit(error)) return 'host-limit';
    return this.#isOutage(error, retries) ? 'outage' : undefined;
  }

  #recordService(): void {
    if (this.#hasRecordedService || !this.#turn.isServed()) return;
    this.#hasRecordedService = true;
    this.#host.outage.recordAnswer();
    this.#host.capacity.recordServed(this.#turn);
  }

  #isHostLimit(error: DownloadError): boolean {
    const { capacity } = this.#host;
    const { lastFailure, source } = this.#mirror;
    // A response that began and then broke off was not refused, and a POST cannot be sent again later.
    if (!lastFailure || lastFailure === 'reading' || source.canRepeatRequest?.() === false) return false;
    const { code, retryAfterMs } = error;
    const isPermanent = !isTransient(error, true);
    if (isPermanent && (retryAfterMs || capacity.refusesLinks)) return false;

    const { served, pending, hasJustEnded } = capacity.companyOf(this.#turn, this.#attemptStartedAt);
    const isRefusal = refusalCodes.has(code);
    const hadCompany = served + pending > 0 || hasJustEnded;
    if (isRefusal ? hadCompany : noAnswerCodes.has(code) && served > 0) {
      this.#needsQuietHost = served + pending === 0;
      capacity.recordRefusal(this.#turn, served + pending);
      return true;
    }
    if (isRefusal || noAnswerCodes.has(code)) capacity.recordRefusalAlone(this.#turn, isPermanent);
    return false;
  }

  #isOutage({ code }: DownloadError, retries: number): boolean {
    if (this.#mirror.lastFailure !== 'connecting' || !outageCodes.has(code)) return false;
    const msLeft = outagePatienceMs(retries) - this.#host.outage.recordFailure();
    if (msLeft <= 0) return false;
    this.#outageMsLeft = msLeft;
    return true;
  }
}
