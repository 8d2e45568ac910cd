import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import type { LRUCache } from 'lru-cache';
import { crypto, load } from '../../runtime/load.js';

/** A larger file would keep its first request waiting too long for a hash. */
const LARGEST_HASHED = 16 * 1024 * 1024;
/** File systems round their times, so a file that changed this recently can change again and keep them. */
const SETTLED_MS = 2000;
/** Reproducible builds date every file to 1970 (Nix), 1980 (buildpacks), 1985 (npm) or 2000 (Bazel). */
const EARLIEST_REAL_TIME = Date.UTC(2000, 0, 3);

let hashes: LRUCache<string, string> | undefined;

/**
 * A file's ETag: a hash of its bytes, which is the same on every server, and differs where size and modification
 * time do not. For a large file it is made of the times, including the status change time, which no build can set.
 */
export async function entityTagOf(handle: FileHandle, stats: Stats): Promise<string> {
  const { dev, ino, size, mtimeMs, ctimeMs } = stats;
  const version = [size, mtimeMs * 1000, ctimeMs * 1000].map((one) => Math.round(one).toString(36)).join('-');
  if (size > LARGEST_HASHED) return `"${version}"`;
  hashes ??= new (load('lru-cache') as typeof import('lru-cache')).LRUCache({ max: 10_000 });
  const key = `${dev} ${ino} ${version}`;
  let hash = hashes.get(key);
  if (hash === undefined) {
    const isSettled = Date.now() - ctimeMs > SETTLED_MS;
    hash = await hashOf(handle, size);
    if (isSettled) hashes.set(key, hash);
  }
  return `"${hash}"`;
}

/** A file's `Last-Modified`, or nothing if a build has fixed its time, which then says nothing of its version. */
export function lastModifiedOf({ mtimeMs }: Stats): string | undefined {
  return mtimeMs < EARLIEST_REAL_TIME ? undefined : new Date(mtimeMs).toUTCString();
}

/** Reads by position, which leaves the handle at the start for the answer. */
async function hashOf(handle: FileHandle, size: number): Promise<string> {
  const hash = crypto().createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(size, 256 * 1024));
  for (let position = 0; position < size;) {
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) break;
    hash.update(buffer.subarray(0, bytesRead));
    position += bytesRead;
  }
  return hash.digest('base64url').slice(0, 27);
}
