// Incremental hashes by name. Node has the cryptographic ones, but of the CRCs that cloud storage sends, only CRC-32.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';

interface Hasher {
  update(bytes: Uint8Array): void;
  digest(encoding: 'hex'): string;
}

/** The generator polynomials, with their bits reversed. */
const CRC32C_POLYNOMIAL = 0x82f63b78n;
const CRC64_NVME_POLYNOMIAL = 0x9a6c9329ac4bc9b5n;

const toHex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');

/** The remainder of each byte value, in two 32-bit halves, because arithmetic on BigInts is slow. */
function crcTable(polynomial: bigint): { high: Int32Array; low: Int32Array } {
  const high = new Int32Array(256);
  const low = new Int32Array(256);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1n) ^ (remainder & 1n ? polynomial : 0n);
    high[byte] = Number(remainder >> 32n);
    low[byte] = Number(remainder & 0xffffffffn);
  }
  return { high, low };
}

/** A reflected CRC that starts with all bits set and inverts its result. */
function tableCrc(polynomial: bigint, width: 32 | 64): Hasher {
  const table = crcTable(polynomial);
  const state = { high: width === 64 ? -1 : 0, low: -1 };
  return {
    update(bytes) {
      let { high, low } = state;
      for (let at = 0; at < bytes.length; at++) {
        const index = (low ^ (bytes[at] as number)) & 0xff;
        low = ((low >>> 8) | (high << 24)) ^ (table.low[index] as number);
        high = (high >>> 8) ^ (table.high[index] as number);
      }
      state.high = high;
      state.low = low;
    },
    digest: () => (width === 64 ? toHex(~state.high) : '') + toHex(~state.low),
  };
}

function zlibCrc(): Hasher {
  let value = 0;
  return {
    update(bytes) {
      value = crc32(bytes, value);
    },
    digest: () => toHex(value),
  };
}

export function createHasher(algorithm: string): Hasher {
  if (algorithm === 'crc32') return zlibCrc();
  if (algorithm === 'crc32c') return tableCrc(CRC32C_POLYNOMIAL, 32);
  if (algorithm === 'crc64nvme') return tableCrc(CRC64_NVME_POLYNOMIAL, 64);
  return createHash(algorithm);
}
