// JSON-RPC as aria2 speaks it: the secret is each call's first parameter, and `jsonrpc` may be left out.
import { messageOf } from '../../../src-shared/message-of.ts';
import { parseJson } from '../body.ts';
import { isSecret } from '../guards.ts';
import { serverLimits } from '../limits.ts';

export type Method = (parameters: unknown[]) => Promise<unknown>;

export interface Service {
  secret: string;
  methods: Record<string, Method>;
  notifications: readonly string[];
}

interface Fault {
  code: number;
  message: string;
}

type Outcome = { result: unknown } | { error: Fault };
export type Reply = { id: unknown; jsonrpc: '2.0' } & Outcome;

const MULTICALL = 'system.multicall';
const SECRET_PREFIX = 'token:';

/** aria2 gives every failure of a method this one code. */
const failed = (message: string): Outcome => ({ error: { code: 1, message } });

const parseError: Fault = { code: -32700, message: 'Parse error.' };
const invalidParameters: Fault = { code: -32602, message: 'Invalid params.' };
const invalidRequest = (message = 'Invalid Request.'): Fault => ({ code: -32600, message });

const reply = (id: unknown, outcome: Outcome): Reply => ({ id, jsonrpc: '2.0', ...outcome });

export const refusedRequest = (message: string): Reply => reply(null, { error: invalidRequest(message) });

const fieldsOf = (value: unknown): Record<string, unknown> =>
  typeof value === 'object' ? { ...(value as object) } : {};

function countCalls(request: unknown): number {
  const { method, params } = fieldsOf(request);
  return method === MULTICALL && Array.isArray(params) && Array.isArray(params[0])
    ? params[0].length || 1
    : 1;
}

/** One after the other, since a later call may rely on an earlier one. */
async function inOrder<Result>(items: unknown[], run: (item: unknown) => Promise<Result>): Promise<Result[]> {
  const results = [];
  for (const item of items) results.push(await run(item));
  return results;
}

/** Answers one caller. */
export class Rpc {
  readonly #service: Service;
  readonly #admitted: (() => Promise<void>) | undefined;

  /** `admitted` runs before each call that has the right secret. */
  constructor(service: Service, admitted?: () => Promise<void>) {
    this.#service = service;
    this.#admitted = admitted;
  }

  /** Never rejects. */
  async answer(text: string): Promise<Reply | Reply[]> {
    const parsed = parseJson(text);
    if (parsed === undefined) return reply(null, { error: parseError });
    const most = serverLimits.aria2CallsInARequest;
    if ([parsed].flat().reduce<number>((sum, request) => sum + countCalls(request), 0) > most)
      return refusedRequest(`A request can have at most ${most} calls`);
    return Array.isArray(parsed)
      ? inOrder(parsed, (request) => this.#answerOne(request))
      : this.#answerOne(parsed);
  }

  async #answerOne(request: unknown): Promise<Reply> {
    const { id, method, params = [] } = fieldsOf(request);
    const hasId = id === null || typeof id === 'string' || typeof id === 'number';
    if (!hasId || typeof method !== 'string') return reply(hasId ? id : null, { error: invalidRequest() });
    if (!Array.isArray(params)) return reply(id, { error: invalidParameters });
    return reply(id, await (method === MULTICALL ? this.#multicall(params[0]) : this.#call(method, params)));
  }

  async #multicall(entries: unknown): Promise<Outcome> {
    if (!Array.isArray(entries)) return failed('The parameter at 0 has wrong type.');
    const outcomes = await inOrder(entries, async (entry) => {
      const { methodName, params } = fieldsOf(entry);
      if (typeof methodName !== 'string') return failed('Missing methodName.');
      if (methodName === MULTICALL) return failed('Recursive system.multicall forbidden.');
      return this.#call(methodName, Array.isArray(params) ? params : []);
    });
    return { result: outcomes.map((outcome) => ('error' in outcome ? outcome.error : [outcome.result])) };
  }

  async #call(name: string, [offered, ...parameters]: unknown[]): Promise<Outcome> {
    const { secret, methods, notifications } = this.#service;
    // Clients ask for these two without the secret. They tell nothing that the manual does not.
    if (name === 'system.listNotifications') return { result: notifications };
    if (name === 'system.listMethods')
      return { result: [...Object.keys(methods), MULTICALL, name, 'system.listNotifications'] };

    if (typeof offered !== 'string' || !isSecret(offered, SECRET_PREFIX + secret))
      return failed('Unauthorized');
    const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
    try {
      await this.#admitted?.();
      return method ? { result: await method(parameters) } : failed(`No such method: ${name}`);
    } catch (error) {
      return failed(messageOf(error));
    }
  }
}
