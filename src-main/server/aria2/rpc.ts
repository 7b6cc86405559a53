// JSON-RPC as aria2 speaks it: the secret is each call's first parameter, and `jsonrpc` may be left out.
import { messageOf } from '../../../src-shared/message-of.ts';
import { parseJson } from '../body.ts';
import { matchesSecret } from '../guards.ts';
import { serverLimits } from '../limits.ts';

export type Method = (parameters: unknown[]) => Promise<unknown>;

export interface Service {
  secret: string;
  methods: Record<string, Method>;
  notifications: readonly string[];
}

interface RpcError {
  code: number;
  message: string;
}

type Outcome = { result: unknown } | { error: RpcError };
export type RpcResponse = { id: unknown; jsonrpc: '2.0' } & Outcome;

const MULTICALL = 'system.multicall';
const SECRET_PREFIX = 'token:';

/** aria2 gives every failure of a method this one code. */
const failed = (message: string): Outcome => ({ error: { code: 1, message } });

const parseError: RpcError = { code: -32700, message: 'Parse error.' };
const invalidParameters: RpcError = { code: -32602, message: 'Invalid params.' };
const invalidRequest = (message = 'Invalid Request.'): RpcError => ({ code: -32600, message });

const rpcResponse = (id: unknown, outcome: Outcome): RpcResponse => ({ id, jsonrpc: '2.0', ...outcome });

export const invalidRequestResponse = (message: string): RpcResponse =>
  rpcResponse(null, { error: invalidRequest(message) });

const fieldsOf = (value: unknown): Record<string, unknown> =>
  typeof value === 'object' ? { ...(value as object) } : {};

function countCalls(request: unknown): number {
  const { method, params } = fieldsOf(request);
  return method === MULTICALL && Array.isArray(params) && Array.isArray(params[0])
    ? params[0].length || 1
    : 1;
}

/** Runs the items sequentially, since a later call may rely on an earlier one. */
async function inOrder<Result>(items: unknown[], run: (item: unknown) => Promise<Result>): Promise<Result[]> {
  const results = [];
  for (const item of items) results.push(await run(item));
  return results;
}

/** Handles the JSON-RPC requests of one client. */
export class Rpc {
  readonly #service: Service;
  readonly #onAuthenticated: (() => Promise<void>) | undefined;

  /** `onAuthenticated` runs before each call that has the right secret. */
  constructor(service: Service, onAuthenticated?: () => Promise<void>) {
    this.#service = service;
    this.#onAuthenticated = onAuthenticated;
  }

  /** Handles a request or a batch. Never rejects: errors are returned as JSON-RPC responses. */
  async handle(text: string): Promise<RpcResponse | RpcResponse[]> {
    const parsed = parseJson(text);
    if (parsed === undefined) return rpcResponse(null, { error: parseError });
    const maxCalls = serverLimits.aria2CallsPerRequest;
    if ([parsed].flat().reduce<number>((sum, request) => sum + countCalls(request), 0) > maxCalls)
      return invalidRequestResponse(`A request can have at most ${maxCalls} calls`);
    return Array.isArray(parsed)
      ? inOrder(parsed, (request) => this.#handleOne(request))
      : this.#handleOne(parsed);
  }

  async #handleOne(request: unknown): Promise<RpcResponse> {
    const { id, method, params = [] } = fieldsOf(request);
    const hasId = id === null || typeof id === 'string' || typeof id === 'number';
    if (!hasId || typeof method !== 'string')
      return rpcResponse(hasId ? id : null, { error: invalidRequest() });
    if (!Array.isArray(params)) return rpcResponse(id, { error: invalidParameters });
    return rpcResponse(
      id,
      await (method === MULTICALL ? this.#multicall(params[0]) : this.#call(method, params)),
    );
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
    // Clients call these two methods without the secret. They reveal only what is publicly documented.
    if (name === 'system.listNotifications') return { result: notifications };
    if (name === 'system.listMethods')
      return { result: [...Object.keys(methods), MULTICALL, name, 'system.listNotifications'] };

    if (typeof offered !== 'string' || !matchesSecret(offered, SECRET_PREFIX + secret))
      return failed('Unauthorized');
    const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
    try {
      await this.#onAuthenticated?.();
      return method ? { result: await method(parameters) } : failed(`No such method: ${name}`);
    } catch (error) {
      return failed(messageOf(error));
    }
  }
}
