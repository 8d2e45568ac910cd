import { ChainringError } from './errors.js';
import { show } from './text.js';
import type { BadPath, PathLimits } from './types.js';

/** Limits with their defaults filled in. */
export type Limits = { readonly [Name in keyof PathLimits]-?: number };

const DEFAULTS: Limits = { maxPathLength: 8192, maxSegments: 256 };
const LONE_SURROGATE = /\p{Cs}/u;
/** A path without any of these has nothing to decode or refuse. */
const NEEDS_DECODING = /[%\0\ud800-\udfff]|(?:^|\/)\./;
const BROKEN_ESCAPE = /%(?![0-9a-f]{2})/i;

/** Checks the limits and fills in their defaults. */
export function settleLimits(given: PathLimits | undefined): Limits {
  if (given === undefined) return DEFAULTS;
  return { maxPathLength: limit(given, 'maxPathLength'), maxSegments: limit(given, 'maxSegments') };
}

function limit(given: PathLimits, name: keyof PathLimits): number {
  const value = given[name] ?? DEFAULTS[name];
  if (value === Infinity || (Number.isInteger(value) && value > 0)) return value;
  throw new ChainringError('CHAINRING_INVALID_LIMIT', `${name} is ${show(value)}.`, {
    remedy: 'Give a whole number above 0, or Infinity.',
  });
}

/** Why no URL can carry this text, if none can. */
export function textFault(text: string): string | undefined {
  if (text.includes('\0')) return 'holds a NUL character';
  return LONE_SURROGATE.test(text) ? 'holds a lone surrogate, which is not valid Unicode' : undefined;
}

/** Why no path can have this decoded segment, if none can. */
export function segmentFault(segment: string): string | undefined {
  return segment === '.' || segment === '..' ? 'is "." or ".."' : textFault(segment);
}

/** One raw segment, decoded, or `undefined` where `readPath` would refuse it. */
export function decodeSegment(raw: string): string | undefined {
  try {
    const segment = raw.includes('%') ? decodeURIComponent(raw) : raw;
    return segmentFault(segment) === undefined ? segment : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Reads a request target as `match` does: cuts at `?`, drops the outer slashes, splits on `/`, and only
 * then decodes each segment, once.
 */
export function readPath(
  target: string,
  limits?: PathLimits,
): { readonly kind: 'path'; readonly segments: string[] } | BadPath {
  const { maxPathLength, maxSegments } = settleLimits(limits);
  if (target.length > maxPathLength) {
    const reason = `The request target is longer than maxPathLength (${maxPathLength}).`;
    return { kind: 'badPath', reason, limit: 'maxPathLength' };
  }

  let start = 0;
  let end = target.indexOf('?');
  if (end < 0) end = target.length;
  while (start < end && target[start] === '/') start++;
  while (end > start && target[end - 1] === '/') end--;
  const path = target.slice(start, end);
  const segments = path === '' ? [] : path.split('/');
  if (segments.length > maxSegments) {
    const reason = `The path has more segments than maxSegments (${maxSegments}).`;
    return { kind: 'badPath', reason, limit: 'maxSegments' };
  }

  if (!NEEDS_DECODING.test(path)) return { kind: 'path', segments };
  for (let i = 0; i < segments.length; i++) {
    const segment = decodeSegment(segments[i]!);
    if (segment === undefined) {
      return { kind: 'badPath', reason: `Segment ${i + 1} of the path ${whyRefused(segments[i]!)}.` };
    }
    segments[i] = segment;
  }
  return { kind: 'path', segments };
}

function whyRefused(raw: string): string | undefined {
  try {
    return segmentFault(decodeURIComponent(raw));
  } catch {
    return BROKEN_ESCAPE.test(raw) ? 'has a broken escape' : 'is not valid UTF-8';
  }
}
