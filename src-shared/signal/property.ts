import { fromListener } from './sources.ts';
import type { Stream } from './stream.ts';

type Listener = (value: unknown) => void;

interface Trap {
  listeners: Set<Listener>;
  remove(): void;
}

/** One trap for each watched property, however many signals watch it, so they can leave in any order. */
const traps = new WeakMap<object, Map<PropertyKey, Trap>>();

function findDescriptor(object: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (!object) return undefined;
  return Object.getOwnPropertyDescriptor(object, key) ?? findDescriptor(Reflect.getPrototypeOf(object), key);
}

function setTrap(object: object, key: PropertyKey): Trap {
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
    else [stored, assigned] = [value, true];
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
    const byKey = traps.get(object) ?? new Map<PropertyKey, Trap>();
    const trap = byKey.get(key) ?? setTrap(object, key);
    traps.set(object, byKey.set(key, trap));
    trap.listeners.add(emit);
    emit(Reflect.get(object, key));
    return () => {
      trap.listeners.delete(emit);
      if (trap.listeners.size > 0) return;
      byKey.delete(key);
      trap.remove();
    };
  }, true);
}
