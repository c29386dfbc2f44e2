import { isAscii, isUtf8 } from 'node:buffer';
import { MIB } from '../../common/limits.ts';
import { decodersAreLoaded, newDecoder } from '../decoders.ts';
import { decodeWindows1252 } from '../windows-1252.ts';
import { encodingInHeader, encodingInMeta, encodingInXmlDeclaration, markOf } from './declared-charset.ts';
import { guessCharset } from './undeclared-charset.ts';
import { weighUtf8 } from './utf8-evidence.ts';

const ESCAPE = 27;
const INTO_JAPANESE = ['\x1b$B', '\x1b$@'];
/** A few characters in one of these can be valid UTF-8 by chance. */
const RESEMBLE_UTF8 = ['gbk', 'gb18030', 'big5', 'euc-jp', 'euc-kr', 'shift_jis', 'windows-874'];
const TOO_MANY_FOR_CHANCE = 8;
const CLEAR_LEAD = 256;
/** Wherever Node's decoders depart from the standard for text, they give one of these. */
const DOUBTFUL = /[\ufffd\ue000-\uf8ff\x80-\x9f▓╝╬]/;

/** Past this, checking pages that no job may read costs more than loading the decoders does. */
const WORTH_CHECKING = 256 * MIB;

let checkedBytes = 0;
const nodeDecoders = new Map<string, TextDecoder>();

/** Node's decoders are several times as fast as the standard ones. */
function decodeByNode(bytes: Buffer, encoding: string): string {
  let decoder = nodeDecoders.get(encoding);
  if (!decoder) {
    // The standard decodes GBK as its superset, which Node does not.
    decoder = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding);
    nodeDecoders.set(encoding, decoder);
  }
  return decoder.decode(bytes);
}

export function decode(bytes: Buffer, encoding: string): string {
  if (encoding === 'utf-8') return bytes.toString();
  if (encoding === 'windows-1252') return decodeWindows1252(bytes);
  if (encoding === 'iso-8859-16') return newDecoder(encoding).decode(bytes);
  const text = decodeByNode(bytes, encoding);
  const isSure = encoding === 'iso-2022-jp' || encoding.startsWith('utf-16') || !DOUBTFUL.test(text);
  return isSure ? text : newDecoder(encoding).decode(bytes);
}

/** A body and its encoding: the one that it declares, unless its bytes show that it is, or is not, UTF-8. */
export class EncodedText {
  /** Without a byte-order mark. */
  readonly bytes: Buffer;
  readonly isXml: boolean;
  private readonly inHeader: string | undefined;
  private known: string | undefined;
  private valid: boolean | undefined;
  private converted: Buffer | undefined;

  constructor(
    body: Buffer,
    contentType: string | undefined,
    private readonly syntax: 'html' | 'xhtml' | 'text',
  ) {
    const mark = markOf(body);
    this.bytes = mark ? body.subarray(mark[1]) : body;
    this.isXml = syntax === 'xhtml';
    this.inHeader = encodingInHeader(contentType, body);
    this.known = mark?.[0] ?? (this.inHeader?.startsWith('utf-16') ? this.inHeader : undefined);
  }

  /** Whether `loadDecoders` must be awaited before this is read. Valid UTF-8 never needs them. */
  get awaitsDecoders(): boolean {
    if (decodersAreLoaded()) return false;
    checkedBytes += this.bytes.length;
    return checkedBytes > WORTH_CHECKING || !this.isValidUtf8;
  }

  get encoding(): string {
    this.known ??= this.isValidUtf8 ? this.ofValidBytes() : this.ofInvalidBytes();
    return this.known;
  }

  /** Whether every byte that looks like ASCII punctuation is just that, so that tags can be found as it stands. */
  get keepsAscii(): boolean {
    if (this.known?.startsWith('utf-16')) return false;
    return !this.mayShiftToJapanese || this.encoding !== 'iso-2022-jp';
  }

  get utf8(): Buffer {
    const { bytes } = this;
    this.converted ??= this.encoding === 'utf-8' ? bytes : Buffer.from(decode(bytes, this.encoding));
    return this.converted;
  }

  private get isValidUtf8(): boolean {
    this.valid ??= isUtf8(this.bytes);
    return this.valid;
  }

  private get mayShiftToJapanese(): boolean {
    return (this.inHeader ?? 'iso-2022-jp') === 'iso-2022-jp' && this.bytes.includes(ESCAPE);
  }

  private inMarkup(): string | undefined {
    const { bytes, syntax, isXml } = this;
    if (syntax === 'text') return undefined;
    const declared = encodingInXmlDeclaration(bytes);
    return (isXml ? declared : undefined) ?? encodingInMeta(bytes, isXml) ?? declared;
  }

  private ofValidBytes(): string {
    const { bytes } = this;
    if (this.inHeader === 'utf-8') return 'utf-8';
    if (isAscii(bytes)) {
      const isJapanese = this.mayShiftToJapanese && INTO_JAPANESE.some((shift) => bytes.includes(shift));
      return isJapanese ? 'iso-2022-jp' : 'utf-8';
    }
    const { valid, long } = weighUtf8(bytes, TOO_MANY_FOR_CHANCE);
    if (long > 0 || valid >= TOO_MANY_FOR_CHANCE) return 'utf-8';
    const label = this.inHeader ?? this.inMarkup();
    if (!label || !RESEMBLE_UTF8.includes(label) || this.inMarkup() === 'utf-8') return 'utf-8';
    return DOUBTFUL.test(decodeByNode(bytes, label)) ? 'utf-8' : label;
  }

  private ofInvalidBytes(): string {
    const label = this.inHeader ?? this.inMarkup();
    if (label && label !== 'utf-8') {
      const { valid, stray } = weighUtf8(this.bytes, CLEAR_LEAD);
      const proof = RESEMBLE_UTF8.includes(label) ? TOO_MANY_FOR_CHANCE + 4 * stray : stray + 1;
      return valid >= proof ? 'utf-8' : label;
    }
    const { valid, stray } = weighUtf8(this.bytes);
    // Older encodings make a valid character by chance for at most every third stray byte.
    if (valid > 0 ? 2 * valid >= stray : label && stray === 0) return 'utf-8';
    const second = this.inHeader && this.inMarkup();
    if (second && second !== 'utf-8') return second;
    const guess = guessCharset(this.bytes);
    return label && valid > 0 && guess === 'windows-1252' ? 'utf-8' : guess;
  }
}
