import type { BodyLimits } from '../request/settings.js';
import { decodeText, sniffUtf16 } from './charset.js';
import { inspectData } from './inspect.js';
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
  if (text.length > 2 * limits.bodyDepth || text.includes('proto') || text.includes('\\u')) {
    inspectData(data, limits);
  }
  return data;
}

/** V8 quotes the text around a fault, which may be a password and must not reach a log. */
function syntaxProblem(thrown: unknown): string {
  const { message } = thrown as Error;
  const reason = message.endsWith('is not valid JSON')
    ? (/^Unexpected token '.+?'/su.exec(message)?.[0] ?? 'Unexpected token')
    : message;
  return `The body is not valid JSON: ${reason}.`;
}
