// Small replies come in bursts. Their work is done one piece in each turn of the event loop, so that between any two
// pieces a connection that has come free gets its next request.

const pressing: (() => void)[] = [];
const patient: (() => void)[] = [];

function runNext(): void {
  const run = pressing.shift() ?? patient.shift();
  if (pressing.length + patient.length > 0) setImmediate(runNext);
  run?.();
}

function turnIn(line: (() => void)[]): Promise<void> {
  if (pressing.length + patient.length === 0) setImmediate(runNext);
  return new Promise((resolve) => line.push(resolve));
}

/** For work that leads to the next request. */
export const nextTurn = (): Promise<void> => turnIn(pressing);

/** For work that no connection waits for. While the engine is short of time, it is put off and the link kept busy. */
export const spareTurn = (): Promise<void> => turnIn(patient);
