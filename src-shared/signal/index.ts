export { Signal, WritableSignal } from './signal.ts';
export type { Change, SignalContext, SignalOptions, SignalState, Source, ThrottleOptions } from './types.ts';
