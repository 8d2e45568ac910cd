import { byteOrderMark, decoderFor, decodeText, sniffUtf16 } from '../../http/charset.js';
import { HttpError, quote } from '../../http/http-error.js';
import { JSON_TYPE, URL_ENCODED } from '../../http/media-type.js';
import { addField, eachPair, emptyFields, type Fields } from '../../http/query.js';
import type { BodyLimits } from '../settings.js';
import { forbiddenKey, overLimit } from './refusals.js';

/** Browsers put the charset that they used in a hidden field of this name. */
export const CHARSET_FIELD = '_charset_';
const NAMED_CHARSET = new RegExp(`(?:^|&)${CHARSET_FIELD}=([\\w.-]+)(?:&|$)`);
const HEX_PAIR = /^[\da-f]{2}$/i;

/** `application/x-www-form-urlencoded`. Escapes stand for bytes in the form's charset. */
export function parseForm(bytes: Buffer, declared: string | undefined, limits: Required<BodyLimits>): Fields {
  const marked = byteOrderMark(bytes)?.[0] ?? sniffUtf16(bytes);
  // UTF-16 has no ASCII `&` to split on. Its escapes are UTF-8, as the URL Standard has them.
  const recoded = marked !== undefined || /^utf-16/i.test(declared ?? '');
  const raw = (recoded ? Buffer.from(decodeText(bytes, marked ?? declared)) : bytes).toString('latin1');
  const decode = decoderFor(recoded ? undefined : (declared ?? NAMED_CHARSET.exec(raw)?.[1]));

  if (isJsonText(raw)) {
    throw new HttpError(
      415,
      `The body is JSON, but its Content-Type is ${URL_ENCODED}. Send it with Content-Type: ${JSON_TYPE}.`,
      { code: 'CHAINRING_UNSUPPORTED_TYPE' },
    );
  }

  const unescape = (text: string, name: string): string =>
    decode(unescapeBytes(text), `The field ${quote(name)}`);
  const fields = emptyFields();
  let count = 0;
  eachPair(withoutLineEnd(raw), (rawName, rawValue) => {
    if (++count > limits.formFields) throw overLimit(limits, 'formFields');
    const name = unescape(rawName, rawName);
    if (name === '__proto__') throw forbiddenKey(name);
    addField(fields, name, unescape(rawValue, name));
  });
  return fields;
}

/** `curl -d` labels anything as a form. Read as one, JSON would be a single field that no schema declares. */
function isJsonText(text: string): boolean {
  // An object with a quoted key, though it may be malformed, or escaped as a whole.
  if (/^\s*'?\{\s*["']|^%7B(?:%20|%0A|\+)*%22[^=&]*=?$/i.test(text)) return true;
  if (!/^\s*'?[{[]/.test(text)) return false;
  // A shell may have taken the quotes out, or left its own in.
  if (!text.includes('=') && /^\s*'?\{/.test(text)) return true;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A line break in a value is always escaped, so a bare one at the end is that of a file or of `echo`. */
function withoutLineEnd(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}

/** `text` holds one byte in each character. A `%` that starts no escape is itself, as in the URL Standard. */
export function unescapeBytes(text: string, plus: ' ' | '+' = ' '): Buffer {
  const bytes = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    const char = text[index]!;
    if (char === '%' && HEX_PAIR.test(text.slice(index + 1, index + 3)))
      bytes[length++] = parseInt(text[++index]! + text[++index]!, 16);
    else bytes[length++] = (char === '+' ? plus : char).charCodeAt(0);
  }
  return bytes.subarray(0, length);
}
