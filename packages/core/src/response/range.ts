import { rangeStillFits } from '../http/conditional.js';
import { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import { load } from '../runtime/load.js';
import type { Head } from './head.js';

let parseRange: typeof import('range-parser') | undefined;

/**
 * The bytes to send, both ends included. For a part, it makes the head that of a 206. Several ranges that do
 * not merge into one get the whole body, as RFC 9110 allows.
 */
export function chooseRange(req: HttpRequest, head: Head, size: number): { start: number; end: number } {
  const whole = { start: 0, end: size - 1 };
  const asked = req.header('range');
  if (asked === undefined || req.method !== 'GET' || head.status !== 200) return whole;
  if (!/^bytes=/i.test(asked) || !rangeStillFits(req.headers, head.headers)) return whole;
  // range-parser refuses a suffix that is longer than the body, which RFC 9110 takes for all of it.
  const clamped = asked.replace(
    /([=,] *-)(\d+)/g,
    (_, lead: string, last: string) => lead + Math.min(Number(last), size),
  );
  parseRange ??= load('range-parser') as NonNullable<typeof parseRange>;
  const ranges = parseRange(size, clamped, { combine: true });
  if (ranges === -1) throw new HttpError(416, undefined, { headers: { 'content-range': `bytes */${size}` } });
  if (ranges === -2 || ranges.length > 1) return whole;
  const { start, end } = ranges[0]!;
  head.status = 206;
  head.headers['content-range'] = `bytes ${start}-${end}/${size}`;
  head.headers['content-length'] = String(end - start + 1);
  return { start, end };
}
