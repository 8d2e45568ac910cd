import { constants, type Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Readable } from 'node:stream';
import type { HeaderValues } from '../../http/exchange.js';
import { checkHeader } from '../../http/headers.js';
import { HttpError } from '../../http/http-error.js';
import type { HttpRequest } from '../../request/http-request.js';
import { DESCRIBE, LateAnswer, OPEN } from '../../response/answer.js';
import { applyPreconditions, type Head } from '../../response/head.js';
import { chooseRange } from '../../response/range.js';
import { load } from '../../runtime/load.js';
import type { FileOptions } from './file.js';
import { unlessAbsent } from './locate.js';
import { entityTagOf, lastModifiedOf } from './validators.js';

// The table of media types is large, so an app that sends no file loads none of these.
let mime: typeof import('mime-types') | undefined;
let disposition: typeof import('content-disposition') | undefined;

// The path was checked a moment ago: a link or a pipe that has taken its place is not followed or waited for.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/** The length and the validators come from the open file, so they fit its bytes even if it is replaced meanwhile. */
export class FileAnswer extends LateAnswer {
  constructor(
    readonly path: string,
    readonly name: string,
    readonly options: FileOptions,
    /** The content coding that the file at `path` is stored in. */
    readonly encoding?: string,
  ) {
    super();
  }

  [DESCRIBE](held: Readonly<HeaderValues>): HeaderValues {
    const { type, download = false, cacheControl } = this.options;
    const shownName = typeof download === 'string' ? download : this.name;
    const headers: HeaderValues = {
      'content-type':
        type ?? held['content-type'] ?? typeOf(this.name) ?? typeOf(shownName) ?? 'application/octet-stream',
      'cache-control': cacheControl ?? held['cache-control'] ?? 'private, no-cache',
      'x-content-type-options': 'nosniff',
    };
    if (this.encoding !== undefined) headers['content-encoding'] = this.encoding;
    if (download !== false) headers['content-disposition'] = attachment(shownName);
    for (const [name, value] of Object.entries(headers)) checkHeader(name, value);
    return headers;
  }

  async [OPEN](req: HttpRequest, head: Head): Promise<Readable | undefined> {
    const handle = await open(this.path, FLAGS).catch(unlessAbsent);
    if (handle === undefined) throw new HttpError(404);
    let stream: Readable | undefined;
    try {
      const stats = await handle.stat();
      if (!stats.isFile()) throw new HttpError(404);
      await describeVersion(head, handle, stats, this.encoding !== undefined);
      applyPreconditions(req, head);
      if (req.method === 'HEAD' || head.status === 304 || stats.size === 0) return undefined;
      return (stream = handle.createReadStream(chooseRange(req, head, stats.size)));
    } finally {
      if (stream === undefined) await handle.close();
    }
  }
}

function typeOf(name: string): string | undefined {
  mime ??= load('mime-types') as NonNullable<typeof mime>;
  return mime.contentType(extname(name)) || undefined;
}

/** The name loses its folder, control characters and halves of surrogate pairs, which have no encoding. */
function attachment(name: string): string {
  disposition ??= load('content-disposition') as NonNullable<typeof disposition>;
  return disposition.create(name.replace(/^.*[/\\]/s, '').replace(/[\p{Cc}\p{Cs}]/gu, '_'));
}

async function describeVersion(
  { headers, status }: Head,
  handle: FileHandle,
  stats: Stats,
  isCopy: boolean,
): Promise<void> {
  headers['content-length'] = String(stats.size);
  // As the body of an error, the file is not the resource that was asked for.
  if (status !== 200) return;
  // A range is always of the plain file, so a client must not resume a compressed copy with one.
  if (!isCopy) headers['accept-ranges'] = 'bytes';
  headers['etag'] ??= await entityTagOf(handle, stats);
  const modified = lastModifiedOf(stats);
  if (modified !== undefined) headers['last-modified'] ??= modified;
}
