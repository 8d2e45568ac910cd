import { decodeText, sniffUtf16 } from '../../http/charset.js';
import type { BodyLimits } from '../settings.js';
import { inspectData, isDeeperThan } from './inspect.js';
import { badBody } from './refusals.js';

export function parseJson(bytes: Buffer, charset: string | undefined, limits: Required<BodyLimits>): unknown {
  const text = decodeText(bytes, sniffUtf16(bytes) ?? charset);
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (thrown) {
    throw badBody(text.trim() === '' ? 'The body is empty, which is not JSON.' : syntaxProblem(thrown));
  }
  // A level takes two characters, and a forbidden key is spelt with `proto` or an escape.
  const isSuspect =
    text.length > limits.bodySize ||
    text.includes('proto') ||
    text.includes('\\u') ||
    (text.length > 2 * limits.bodyDepth && isDeeperThan(data, limits.bodyDepth));
  if (isSuspect) inspectData(data, limits);
  return data;
}

/** What an unexpected character most likely means. */
const HINTS: Readonly<Partial<Record<string, string>>> = {
  '/': 'JSON has no comments',
  N: 'JSON has no NaN or None',
  I: 'JSON has no Infinity',
  ']': 'JSON has no trailing commas',
  "'": 'JSON has only double quotes',
  '`': 'leave out the Markdown fence',
};

/** V8 quotes the text around a fault, which may be a password and must not reach a log. */
function syntaxProblem(thrown: unknown): string {
  const { message } = thrown as Error;
  if (!message.endsWith('is not valid JSON')) return `The body is not valid JSON: ${message}.`;
  const token = /^Unexpected token '(.)'/su.exec(message)?.[1];
  if (token === undefined) return 'The body is not valid JSON.';
  const hint = HINTS[token];
  return `The body is not valid JSON: unexpected ${JSON.stringify(token)}${hint ? ` (${hint})` : ''}.`;
}
