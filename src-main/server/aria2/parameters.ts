// Schemas that validate the parameters of aria2 methods.
import * as v from 'valibot';
import type { Method } from './rpc.ts';

export const integer = v.pipe(v.number(), v.safeInteger());
export const count = v.pipe(integer, v.minValue(0));

/** Clients may either omit an optional parameter or send null. */
export const keys = v.nullish(v.array(v.string()), []);
export const position = v.nullish(count);

export type Options = Record<string, string | string[]>;

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

/** Values are meant to be strings, but scripts also send numbers and booleans. Anything else is left out. */
function asOptions(given: Record<string, unknown>): Options {
  const entries = Object.entries(given).flatMap(([name, value]): [string, string | string[]][] => {
    if (Array.isArray(value)) return [[name, value.filter(isScalar).map(String)]];
    return isScalar(value) ? [[name, String(value)]] : [];
  });
  return Object.fromEntries(entries);
}

export const options = v.pipe(v.nullish(v.record(v.string(), v.unknown()), {}), v.transform(asOptions));

function describe({ path, kind, input }: v.BaseIssue<unknown>): string {
  let fault = 'has wrong type';
  if (kind === 'validation') fault = 'has an invalid value';
  else if (input === undefined) fault = 'is required but missing';
  return `The parameter at ${String(path?.[0].key)} ${fault}.`;
}

/** Defines a method whose parameters are validated against `items`. Extra parameters are ignored. */
export function method<const Items extends v.TupleItems>(
  items: Items,
  run: (...parameters: v.InferOutput<v.TupleSchema<Items, undefined>>) => unknown,
): Method {
  const schema = v.tuple(items);
  return async (parameters) => {
    const parsed = v.safeParse(schema, parameters, { abortEarly: true });
    if (!parsed.success) throw new Error(describe(parsed.issues[0]));
    return run(...parsed.output);
  };
}
