import { isAscii } from 'node:buffer';

/** Long runs of ASCII are passed over so many bytes at a time. */
const STRETCH = 512;

export interface Evidence {
  /** Characters beyond ASCII that are valid UTF-8. */
  valid: number;
  /** Those of them that take three or four bytes. */
  long: number;
  /** Bytes that belong to no such character. */
  stray: number;
}

/**
 * How much some bytes look like UTF-8. A last character that is cut counts for neither side: crawlers cut anywhere.
 * @param clearLead stop once one side is this far ahead
 */
export function weighUtf8(bytes: Buffer, clearLead = Infinity): Evidence {
  let [valid, long, stray] = [0, 0, 0];
  for (let at = 0, looked = 0; at < bytes.length; ) {
    if (at >= looked) {
      looked = at + STRETCH;
      if (isAscii(bytes.subarray(at, looked))) {
        at = looked;
        continue;
      }
    }
    const lead = bytes[at++];
    if (lead < 0x80) continue;
    const wanted = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let found = 0;
    while (found < wanted && (bytes[at + found] & 0xc0) === 0x80) found++;
    if (wanted > 0 && found === wanted) {
      at += found;
      valid++;
      if (found > 1) long++;
    } else if (wanted > 0 && at + found === bytes.length) {
      break;
    } else {
      stray++;
    }
    if (Math.abs(valid - stray) >= clearLead) break;
  }
  return { valid, long, stray };
}
