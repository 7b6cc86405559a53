export { Signal, WritableSignal } from './signal.ts';
export type { Change, SignalContext, SignalOptions, SignalState, Source } from './types.ts';
