import { byteOrderMark, decoderFor, decodeText, sniffUtf16 } from '../../http/charset.js';
import { quote } from '../../http/http-error.js';
import { addField, eachPair, emptyFields, type Fields } from '../../http/query.js';
import type { BodyLimits } from '../settings.js';
import { badBody, forbiddenKey, overLimit } from './refusals.js';

/** Browsers put the charset that they used in a hidden field of this name. */
export const CHARSET_FIELD = '_charset_';
const NAMED_CHARSET = new RegExp(`(?:^|&)${CHARSET_FIELD}=([\\w.-]+)(?:&|$)`);

/** `application/x-www-form-urlencoded`. Escapes stand for bytes in the form's charset. */
export function parseForm(bytes: Buffer, declared: string | undefined, limits: Required<BodyLimits>): Fields {
  const marked = byteOrderMark(bytes)?.[0] ?? sniffUtf16(bytes);
  // UTF-16 has no ASCII `&` to split on. Its escapes are UTF-8, as the URL Standard has them.
  const recoded = marked !== undefined || /^utf-16/i.test(declared ?? '');
  const raw = (recoded ? Buffer.from(decodeText(bytes, marked ?? declared)) : bytes).toString('latin1');
  const decode = decoderFor(recoded ? undefined : (declared ?? NAMED_CHARSET.exec(raw)?.[1]));

  const unescape = (text: string, name: string): string => {
    const what = `The field ${quote(name)}`;
    return decode(unescapeBytes(text, what), what);
  };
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

/** A line break in a value is always escaped, so a bare one at the end is that of a file or of `echo`. */
function withoutLineEnd(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}

/** `text` holds one byte in each character. */
export function unescapeBytes(text: string, what: string, plus: ' ' | '+' = ' '): Buffer {
  if (/%(?![\da-f]{2})/i.test(text))
    throw badBody(`${what} has a broken escape. Write a percent sign as %25.`);
  const bytes = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    const char = text[index]!;
    if (char === '%') bytes[length++] = parseInt(text[++index]! + text[++index]!, 16);
    else bytes[length++] = (char === '+' ? plus : char).charCodeAt(0);
  }
  return bytes.subarray(0, length);
}
