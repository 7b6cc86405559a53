// Undoes a compression that Transfer-Encoding names. Unlike a Content-Encoding it belongs to one response, not to the
// file: ranges count the decoded bytes. So it cannot be stored and decoded at the end.
import { PassThrough, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { DownloadError, systemCode } from '../../../../src-shared/contract/download-error.ts';
import { Body } from '../../network/body.ts';

const SIGNATURE_BYTES = 2;
const GZIP_SIGNATURE = 0x1f8b;
const ZLIB_DEFLATE_METHOD = 8;
/** The two bytes of a zlib header are a multiple of this (RFC 1950). */
const ZLIB_CHECK_DIVISOR = 31;

/** Undefined for plain bytes under a gzip label, which browsers save as they are. */
function decoderFor(coding: 'gzip' | 'deflate', firstBytes: Buffer): Transform | undefined {
  const signature = firstBytes.length === SIGNATURE_BYTES ? firstBytes.readUInt16BE() : 0;
  if (coding === 'gzip') return signature === GZIP_SIGNATURE ? zlib.createGunzip() : undefined;
  // Some servers leave out the zlib header that "deflate" calls for.
  const hasHeader = ((signature >> 8) & 0x0f) === ZLIB_DEFLATE_METHOD && signature % ZLIB_CHECK_DIVISOR === 0;
  return hasHeader ? zlib.createInflate() : zlib.createInflateRaw();
}

export function decodeTransferCoding(encoded: Body, coding: 'gzip' | 'deflate'): Body {
  let output: Transform | undefined;
  const decoded = new Body({ pause: () => output?.pause(), resume: () => output?.resume() });
  void encoded
    .peek(() => false, SIGNATURE_BYTES)
    .then((firstBytes) => {
      const decoder = decoderFor(coding, firstBytes) ?? new PassThrough();
      const reading = encoded.read((bytes) => {
        if (!decoder.write(Buffer.from(bytes))) reading.pause();
        return bytes.length;
      });
      output = decoder;
      decoder.on('drain', () => reading.resume());
      decoder.on('data', (bytes: Buffer) => decoded.push(bytes, 'owned'));
      decoder.on('end', () => decoded.end());
      decoder.on('error', (error) => {
        reading.cancel();
        const isCutShort = systemCode(error) === 'Z_BUF_ERROR';
        decoded.end(
          new DownloadError(isCutShort ? 'connection-lost' : 'bad-encoding', `Transfer-Encoding: ${coding}`),
        );
      });
      reading.watch({
        fulfilled: () => decoder.end(),
        rejected: (error) => {
          if (decoder.errored) return;
          decoder.destroy();
          decoded.end(error);
        },
      });
      reading.resume();
    });
  return decoded;
}
