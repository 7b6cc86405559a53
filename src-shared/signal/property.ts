// Watches an object's property by replacing it with a getter and a setter.
import { fromListener } from './sources.ts';
import type { Stream } from './stream.ts';

type Listener = (value: unknown) => void;

interface Interceptor {
  listeners: Set<Listener>;
  remove(): void;
}

/**
 * One interceptor for each watched property, shared by all signals that watch it, so that they can unsubscribe in
 * any order.
 */
const interceptors = new WeakMap<object, Map<PropertyKey, Interceptor>>();

function findDescriptor(object: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (!object) return undefined;
  return Object.getOwnPropertyDescriptor(object, key) ?? findDescriptor(Reflect.getPrototypeOf(object), key);
}

function intercept(object: object, key: PropertyKey): Interceptor {
  const own = Object.getOwnPropertyDescriptor(object, key);
  const found = findDescriptor(object, key);
  if (found && !found.writable && !found.set)
    throw new TypeError(`Cannot watch ${String(key)}: it is read-only`);
  const listeners = new Set<Listener>();
  const enumerable = own?.enumerable ?? !found?.set;
  let stored: unknown = found?.value;
  let assigned = false;
  const get = (): unknown => (found?.get ? found.get.call(object) : stored);
  const set = (value: unknown): void => {
    const before = get();
    if (found?.set) found.set.call(object, value);
    else {
      stored = value;
      assigned = true;
    }
    if (!Object.is(before, get())) for (const listener of [...listeners]) listener(get());
  };
  Object.defineProperty(object, key, { configurable: true, enumerable, get, set });
  return {
    listeners,
    remove() {
      const plain = { configurable: true, enumerable, writable: true, value: stored };
      const restored = assigned ? plain : own;
      if (restored) Reflect.defineProperty(object, key, restored);
      else Reflect.deleteProperty(object, key);
    },
  };
}

/** The value of `object[key]`, now and after each assignment that changes it. */
export function fromProperty(object: object, key: PropertyKey): Stream<unknown> {
  return fromListener((emit) => {
    const byKey = interceptors.get(object) ?? new Map<PropertyKey, Interceptor>();
    const interceptor = byKey.get(key) ?? intercept(object, key);
    byKey.set(key, interceptor);
    interceptors.set(object, byKey);
    interceptor.listeners.add(emit);
    emit(Reflect.get(object, key));
    return () => {
      interceptor.listeners.delete(emit);
      if (interceptor.listeners.size > 0) return;
      byKey.delete(key);
      interceptor.remove();
    };
  }, true);
}
