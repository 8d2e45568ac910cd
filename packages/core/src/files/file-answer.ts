import { constants, type Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Readable } from 'node:stream';
import type { RequestState } from '../app/request-state.js';
import { LateAnswer, OPEN } from '../response/answer.js';
import { rangeStillFits } from '../response/conditional.js';
import { applyPreconditions } from '../response/head.js';
import { HttpError } from '../response/http-error.js';
import type { FileOptions } from './file.js';
import { unlessAbsent } from './locate.js';

/** The table of media types is large, so an app that sends no file never loads it. */
async function load() {
  const [mime, ranges, disposition] = await Promise.all([
    import('mime-types'),
    import('range-parser'),
    import('content-disposition'),
  ]);
  return {
    contentType: mime.default.contentType,
    parseRange: ranges.default,
    disposition: disposition.create,
  };
}

type Libraries = Awaited<ReturnType<typeof load>>;
let libraries: Promise<Libraries> | undefined;

// The path was checked a moment ago: a link or a pipe that has taken its place is not followed or waited for.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/** The headers come from the open file, so they fit its bytes even if it is replaced meanwhile. */
export class FileAnswer extends LateAnswer {
  constructor(
    readonly path: string,
    readonly name: string,
    readonly options: FileOptions,
  ) {
    super();
  }

  async [OPEN](request: RequestState): Promise<Readable | undefined> {
    const { req, res } = request;
    const loaded = await (libraries ??= load());
    const handle = await open(this.path, FLAGS).catch(unlessAbsent);
    if (handle === undefined) throw new HttpError(404);
    let stream: Readable | undefined;
    try {
      const stats = await handle.stat();
      if (!stats.isFile()) throw new HttpError(404);
      this.#describe(request, stats, loaded);
      applyPreconditions(request);
      if (req.method === 'HEAD' || res.status === 304 || stats.size === 0) return undefined;
      return (stream = handle.createReadStream(chooseRange(request, stats.size, loaded)));
    } finally {
      if (stream === undefined) await handle.close();
    }
  }

  #describe({ res }: RequestState, { size, mtimeMs }: Stats, { contentType, disposition }: Libraries): void {
    const { headers } = res;
    const { type, download = false, cacheControl } = this.options;
    const shownName = typeof download === 'string' ? download : this.name;
    if (type !== undefined) res.header('content-type', type);
    if (cacheControl !== undefined) res.header('cache-control', cacheControl);
    if (download !== false) res.header('content-disposition', disposition(safeName(shownName)));
    headers['content-type'] ??=
      contentType(extname(this.name)) || contentType(extname(shownName)) || 'application/octet-stream';
    headers['content-length'] = String(size);
    headers['cache-control'] ??= 'private, no-cache';
    headers['x-content-type-options'] ??= 'nosniff';
    // As the body of an error, the file is not the resource that was asked for.
    if (res.status !== 200) return;
    headers['accept-ranges'] = 'bytes';
    headers['etag'] ??= `"${size.toString(36)}-${Math.round(mtimeMs * 1000).toString(36)}"`;
    headers['last-modified'] ??= new Date(mtimeMs).toUTCString();
  }
}

/** A name with no folder, no control character and no half of a surrogate pair, which has no encoding. */
function safeName(name: string): string {
  return name.replace(/^.*[/\\]/s, '').replace(/[\p{Cc}\p{Cs}]/gu, '_');
}

/** Several ranges that do not merge into one get the whole file, as RFC 9110 allows. */
function chooseRange(
  { req, res, exchange }: RequestState,
  size: number,
  { parseRange }: Libraries,
): { start: number; end: number } {
  const whole = { start: 0, end: size - 1 };
  const asked = req.header('range');
  if (asked === undefined || req.method !== 'GET' || res.status !== 200) return whole;
  if (!/^bytes=/i.test(asked) || !rangeStillFits(exchange.headers, res.headers)) return whole;
  // range-parser refuses a suffix that is longer than the file, which RFC 9110 takes for all of it.
  const clamped = asked.replace(
    /([=,] *-)(\d+)/g,
    (_, lead: string, last: string) => lead + Math.min(Number(last), size),
  );
  const ranges = parseRange(size, clamped, { combine: true });
  if (ranges === -1) throw new HttpError(416, undefined, { headers: { 'content-range': `bytes */${size}` } });
  if (ranges === -2 || ranges.length > 1) return whole;
  const { start, end } = ranges[0]!;
  res.status = 206;
  res.headers['content-range'] = `bytes ${start}-${end}/${size}`;
  res.headers['content-length'] = String(end - start + 1);
  return { start, end };
}
