/** The only IPC channel. It carries the name of a bridge, and the port on which the page will talk to it. */
export const CONNECT_CHANNEL = 'winch:connect';

export type BridgeName = 'engine' | 'shell';
