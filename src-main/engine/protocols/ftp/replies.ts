// Reads the replies of an FTP server (RFC 959, section 4.2), and turns its refusals into DownloadErrors.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';

/** Far more than the longest greeting. It stops a server whose reply never ends. */
const MAX_REPLY_BYTES = 256 * 1024;
const MAX_DETAIL_CHARACTERS = 200;

/** Many servers turn away one login too many with the code for a wrong password. Only the text tells the two apart. */
const TOO_MANY =
  /too many (?!.*(?:fail|attempt|incorrect))|\bmax(?:imum)?\b.*\b(?:client|user|connection|session|login|host)|(?:connection|session|user) limit|already (?:connected|logged)|try again later/i;

const UNREADABLE_FOLDER = /but failed to open directory/;

export interface Reply {
  code: number;
  /** The lines without the first one's code, joined by line feeds. Each character stands for one byte. */
  text: string;
}

/**
 * Assembles replies from the bytes of a control connection. basic-ftp's reader is not used, because it takes a line
 * that arrives in two packets for two lines, and would so report only the first digits of a file's size.
 */
export class ReplyReader {
  #unfinishedLine = '';
  /** A reply of several lines whose last line has not come yet. */
  #unfinished: Reply | undefined;

  /** Returns the replies that `bytes` complete. Throws a DownloadError if the server does not speak FTP. */
  read(bytes: Buffer): Reply[] {
    const lines = (this.#unfinishedLine + bytes.toString('latin1')).split('\n');
    this.#unfinishedLine = lines.pop() ?? '';
    const replies = lines.flatMap((line) => this.#readLine(line.replace(/\r$/, '')) ?? []);
    if (this.#unfinishedLine.length + (this.#unfinished?.text.length ?? 0) > MAX_REPLY_BYTES) {
      throw new DownloadError('head-too-large', `an FTP reply of over ${MAX_REPLY_BYTES} bytes`);
    }
    return replies;
  }

  #readLine(line: string): Reply | undefined {
    const [, code, separator, text = ''] = /^([1-6]\d\d)(-| |$)(.*)/s.exec(line) ?? [];
    const reply = this.#unfinished;
    if (reply) {
      const isOwnLine = Number(code) === reply.code;
      reply.text += `\n${isOwnLine ? text : line}`;
      if (!isOwnLine || separator === '-') return undefined;
      this.#unfinished = undefined;
      return reply;
    }
    if (line.trim() === '') return undefined;
    if (!code) throw new DownloadError('bad-response', 'the server does not speak FTP');
    if (separator !== '-') return { code: Number(code), text };
    this.#unfinished = { code: Number(code), text };
    return undefined;
  }
}

export const isPreliminary = ({ code }: Reply): boolean => code < 200;
export const isSuccess = ({ code }: Reply): boolean => code >= 200 && code < 300;
export const isRefusal = ({ code }: Reply): boolean => code >= 400;

/** vsftpd answers 226 also for a folder that it could not read, and says so only in the text. */
export const isTransferComplete = (reply: Reply): boolean =>
  isSuccess(reply) && !UNREADABLE_FOLDER.test(reply.text);

export function describeReply({ code, text }: Reply): string {
  const line = Buffer.from(text, 'latin1')
    .toString()
    .replace(/[\s\p{Cc}]+/gu, ' ');
  return `FTP ${code} ${line.slice(0, MAX_DETAIL_CHARACTERS)}`.trim().replace(/\.$/, '');
}

function failureCodeOf({ code, text }: Reply): FailureCode {
  if (code < 400) return UNREADABLE_FOLDER.test(text) ? 'refused' : 'bad-response';
  if (code === 421 || (code !== 550 && TOO_MANY.test(text))) return 'server-busy';
  if (code === 425 || code === 426) return 'connection-lost';
  if (code === 430 || code === 530 || code === 532) return 'sign-in-required';
  if (code === 450 && /no such|not found|not exist/i.test(text)) return 'not-found';
  if (code < 500) return 'server-error';
  return code === 550 && !/denied|permi/i.test(text) ? 'not-found' : 'refused';
}

/** The error for a reply that the command should not have got. */
export function errorFor(reply: Reply): DownloadError {
  return new DownloadError(failureCodeOf(reply), describeReply(reply));
}

/** The port in a reply to EPSV or PASV. The address in it is not read: see `DataConnector`. */
export function passivePort({ code, text }: Reply): number | undefined {
  if (code !== 227 && code !== 229) return undefined;
  const [, high, low] = /(?:\d{1,3}, ?){4}(\d{1,3}), ?(\d{1,3})/.exec(text) ?? [];
  const port =
    code === 229 ? Number(/\((\D)\1\1(\d+)\1\)/.exec(text)?.[2]) : Number(high) * 256 + Number(low);
  return port > 0 && port < 65_536 ? port : undefined;
}

/** The size in a reply to SIZE. */
export function sizeIn({ code, text }: Reply): number | null {
  const size = Number(/^\s*(\d+)\s*$/m.exec(text)?.[1]);
  return code === 213 && Number.isSafeInteger(size) ? size : null;
}

/** The size that many servers mention as they start to send a file. Some say 0 when they do not know it. */
export function announcedSize({ text }: Reply): number | null {
  return Number(/\((\d{1,15}) bytes\)\.?\s*$/i.exec(text)?.[1]) || null;
}

/** The time in a reply to MDTM, which is in UTC. */
export function timeIn({ code, text }: Reply): Date | null {
  const digits = /^\s*(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d+)?\s*$/;
  if (code !== 213 || !digits.test(text)) return null;
  const time = new Date(text.replace(digits, '$1-$2-$3T$4:$5:$6Z'));
  return Number.isNaN(time.getTime()) ? null : time;
}

/** The path in a reply to PWD, where a quote inside it is doubled. */
export function directoryIn({ code, text }: Reply): string | undefined {
  return code === 257 ? /"(.*)"/.exec(text)?.[1]?.replaceAll('""', '"') : undefined;
}
