import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { LIMITS, megabytes } from '../../spec/limits.js';
import { tooLarge } from '../size.js';

/** Deflate expands about a thousandfold at most, so one slice cannot overshoot the limit by much. */
const SLICE_BYTES = 8192;

const isXml = (name: string): boolean => /\.(xml|rels)$/i.test(name);

function meter(): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    total += bytes;
    if (total > LIMITS.unpackedBytes) throw tooLarge(`unpacks to more than ${megabytes(LIMITS.unpackedBytes)}`);
  };
}

/** The XML parts of a workbook, by lower-case name. The sizes that it declares may be false, so we also count. */
export function unzipParts(bytes: Uint8Array): Map<string, Buffer> {
  const declare = meter();
  unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (isXml(name)) declare(originalSize);
      return false;
    },
  });

  const count = meter();
  const parts = new Map<string, Buffer>();
  const archive = new Unzip((file) => {
    if (!isXml(file.name)) return;
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, isLast): void => {
      if (error) throw error;
      count(chunk.length);
      chunks.push(chunk);
      if (isLast) parts.set(file.name.replaceAll('\\', '/').toLowerCase(), Buffer.concat(chunks.splice(0)));
    };
    file.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    archive.push(bytes.subarray(at, at + SLICE_BYTES), at + SLICE_BYTES >= bytes.length);
  }
  return parts;
}
