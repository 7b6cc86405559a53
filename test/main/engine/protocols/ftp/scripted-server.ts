// A small FTP server for the faults that vsftpd cannot be made to show.
import { once } from 'node:events';
import net, { type AddressInfo, type Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import type { SampleFile } from '../../../../servers/index.ts';

interface Session {
  offset: number;
  /** Sends `bytes` on the data connection, and then reports success. */
  transfer(bytes: Buffer | string): Promise<string>;
}

type Handler = (argument: string, session: Session) => string | Promise<string>;

/** Serves `file` at every path. `handlers` replace the replies to commands, and `bytewise` splits each into packets. */
export async function scriptedFtp(
  file: SampleFile,
  handlers: Record<string, Handler> = {},
  { bytewise = false } = {},
) {
  const commands: string[] = [];
  const sockets = new Set<Socket>();
  const track = (socket: Socket) => void sockets.add(socket.on('error', () => {}));
  const listen = async (server: net.Server) => {
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  };
  onTestFinished(() => sockets.forEach((socket) => socket.destroy()));

  async function converse(control: Socket) {
    let data: Promise<Socket[]>;
    const reply = async (text: string) => {
      for (const part of bytewise ? `${text}\r\n` : [`${text}\r\n`]) {
        control.write(part);
        await setImmediate();
      }
    };
    const session: Session = {
      offset: 0,
      async transfer(bytes) {
        const [socket] = await data;
        await reply('150 Here it comes');
        if (!socket!.closed) await new Promise((resolve) => socket!.resume().end(bytes).on('close', resolve));
        return '226 Transfer complete';
      },
    };
    const listenForData = () => {
      const listener = net.createServer(track);
      data = once(listener, 'connection');
      return listen(listener);
    };
    const usual: Record<string, Handler> = {
      USER: () => '331 Password, please',
      PASS: () => '230 Welcome',
      TYPE: () => '200 Binary',
      PWD: () => '257 "/"',
      CWD: () => '250 Done',
      SIZE: () => `213 ${file.size}`,
      MDTM: () => '213 20200102030405',
      REST: (offset) => `350 From ${(session.offset = Number(offset))}`,
      RETR: () => session.transfer(file.bytes(session.offset)),
      EPSV: async () => `229 Passive (|||${await listenForData()}|)`,
      PASV: () => listenForData().then((port) => `227 Passive (127,0,0,1,${port >> 8},${port & 255})`),
    };
    await reply('220-Hello\r\n 220 is not the end\r\n220 Ready');
    for await (const chunk of control) {
      const line = String(chunk).replace(/\r\n$/, '');
      const [name = '', ...words] = line.split(' ');
      commands.push(line);
      await reply((await (handlers[name] ?? usual[name])?.(words.join(' '), session)) ?? '500 Unknown');
    }
  }

  const port = await listen(
    net.createServer({ noDelay: true }, (control) => {
      track(control);
      converse(control).catch(() => control.destroy());
    }),
  );
  return {
    url: (name = 'file.bin', login = '') => `ftp://${login}127.0.0.1:${port}/${name}`,
    /** The arguments of each command of this name. */
    heard: (name: string) =>
      commands.filter((line) => line.split(' ')[0] === name).map((line) => line.slice(name.length + 1)),
  };
}
