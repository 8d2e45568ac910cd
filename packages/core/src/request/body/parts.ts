import { MIMEType } from 'node:util';
import { decoderFor, type Decode } from '../../http/charset.js';
import { quote } from '../../http/http-error.js';
import { charsetOf, isJson, mediaTypeOf } from '../../http/media-type.js';
import { Upload } from '../../http/upload.js';
import { CHARSET_FIELD, unescapeBytes } from './form.js';
import { badBody, forbiddenKey } from './refusals.js';

/** A part's headers by lower-case name, with one byte in each character. */
export type RawHeaders = Readonly<Partial<Record<string, readonly string[]>>>;

/** A part of a multipart form, as it came. */
export interface Part {
  readonly headers: RawHeaders;
  /** A field's bytes. */
  readonly chunks: Buffer[];
  file?: { readonly path: string; readonly size: number };
}

interface PartHeaders {
  readonly name: string;
  /** Present for a file. Empty for a file input that was left empty. */
  readonly fileName: string | undefined;
  readonly type: string;
  readonly charset: string | undefined;
}

/** A part of one of these types is a file even if it has no file name. */
const BINARY_TYPE =
  /^(?:(?:image|audio|video|font|model)\/|application\/(?:(?:octet-stream|pdf|zip|gzip|zstd|msword|wasm|cbor|ogg)$|x-(?:tar|gzip|zip|7z|bzip|protobuf)|vnd\.(?!.*(?:json|xml|yaml)$)))/;

const asBytes: Decode = (bytes) => bytes.toString('latin1');

/** Enough to tell a file from a field while the form's charset is not yet known. */
export function rawFileName(headers: RawHeaders): string | undefined {
  return readPartHeaders(headers, asBytes).fileName;
}

/** The names of the fields that are labelled as JSON. */
export function jsonFieldsOf(parts: readonly Part[], declared: string | undefined): Set<string> {
  const labelled = parts.filter(({ headers }) => isJson(mediaTypeOf(headers['content-type']?.[0])));
  const decode = formDecoder(labelled.length > 0 ? parts : [], declared);
  return new Set(labelled.map(({ headers }) => readPartHeaders(headers, decode).name));
}

function formDecoder(parts: readonly Part[], declared: string | undefined): Decode {
  const naming = parts.find(({ headers }) => readPartHeaders(headers, asBytes).name === CHARSET_FIELD);
  return decoderFor(declared ?? (Buffer.concat(naming?.chunks ?? []).toString() || undefined));
}

/**
 * The names and values of a whole form. It waits for the last part, since any may name the charset.
 * A file input that was left empty has no value.
 */
export function decodeParts(
  parts: readonly Part[],
  declared: string | undefined,
): [string, string | Upload | undefined][] {
  const decode = formDecoder(parts, declared);
  return parts.map(({ headers, chunks, file }) => {
    const { name, fileName, type, charset } = readPartHeaders(headers, decode);
    if (fileName !== undefined)
      return [name, file && new Upload(file.path, { name: fileName, type, size: file.size })];
    return [
      name,
      (charset ? decoderFor(charset) : decode)(Buffer.concat(chunks), `The field ${quote(name)}`),
    ];
  });
}

/** `decode` is for the form's charset, in which browsers write names. */
function readPartHeaders(headers: RawHeaders, decode: Decode): PartHeaders {
  const params = dispositionParams(headers['content-disposition']?.[0] ?? '');
  const param = (key: string, what: string): string | undefined => {
    const [, charset, escaped] = /^([\w-]+)'[\w-]*'(.*)$/.exec(params?.get(`${key}*`) ?? '') ?? [];
    if (escaped !== undefined) return decoderFor(charset)(unescapeBytes(escaped, '+'), what);
    const plain = params?.get(key) ?? undefined;
    // These three are all that browsers escape.
    return plain && decode(Buffer.from(plain, 'latin1'), what).replace(/%22|%0D|%0A/g, decodeURIComponent);
  };

  const name = param('name', "A field's name");
  if (name === undefined)
    throw badBody('A part of the form has no `Content-Disposition: form-data` with a name.');
  if (name === '__proto__') throw forbiddenKey(name);
  const contentType = headers['content-type']?.[0];
  const type = mediaTypeOf(contentType);
  const fileName = param('filename', "A file's name") ?? (BINARY_TYPE.test(type) ? '' : undefined);
  return {
    name,
    fileName: fileName && baseName(fileName),
    type: /^[\w.+-]+\/[\w.+-]+$/.test(type) ? type : 'application/octet-stream',
    charset: charsetOf(contentType),
  };
}

/** Its parameters are written as a media type's are, but Windows clients leave a path's backslashes bare. */
function dispositionParams(header: string): MIMEType['params'] | undefined {
  if (!/^form-data\s*;/i.test(header)) return undefined;
  const escaped = header.replace(/\\\\|\\"(?!\s*(?:;|$))|\\/g, (found) => (found === '\\' ? '\\\\' : found));
  return new MIMEType(`part/${escaped}`).params;
}

function baseName(path: string): string {
  const name = path
    .slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
    .replace(/\p{Cc}/gu, '');
  return name === '.' || name === '..' ? '' : name;
}
