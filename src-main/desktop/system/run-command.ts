import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** A program with its arguments. */
export type Command = [string, ...string[]];

/** Runs a program of the operating system, without a shell and without a console window. */
export async function runCommand([program, ...args]: Command): Promise<void> {
  await promisify(execFile)(program, args, { windowsHide: true });
}
