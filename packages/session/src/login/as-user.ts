import { ChainringError, type RequestContext } from '@chainring/core';
import type { Found, User } from '../session/types.js';

/** What stands beside `rows` in the result of a query, by pg, Kysely, libSQL and others. */
const RESULT_KEYS = ['rowCount', 'numAffectedRows', 'rowsAffected', 'fields', 'columns'];

/** The apps that have been told of an empty user. */
const warned = new WeakSet<object>();

/**
 * What a look-up gave, as `c.user`. Every falsy value is nobody. What a look-up gives by mistake, whether or
 * not it found anyone, is truthy and would let everyone in, so it throws. `source` begins that message.
 */
export function asUser(
  c: RequestContext,
  found: Found,
  source: string = '`findUser` gave',
): User | undefined {
  if (!found || isInherited(found)) return undefined;
  const mistake = mistakeIn(found);
  if (mistake !== undefined) {
    throw new ChainringError('CHAINRING_BAD_LOGIN', `${source} ${mistake}.`, {
      remedy: 'Give one user or nothing: with Kysely, end the query in `executeTakeFirst()` and await it.',
    });
  }
  if (isEmpty(found) && !warned.has(c.app)) {
    warned.add(c.app);
    c.log.warn(
      { code: 'CHAINRING_EMPTY_USER', remedy: 'For nobody, give `undefined`.' },
      `${source} an empty object, which counts as a signed-in user.`,
    );
  }
  return found;
}

/** What `users[token]` gives for a token such as `constructor` or `__proto__`. */
function isInherited(found: unknown): boolean {
  return typeof found === 'function' || found === Object.prototype;
}

function mistakeIn(found: unknown): string | undefined {
  if (typeof found !== 'object' || found === null) return undefined;
  if (Array.isArray(found)) return 'a list';
  if (found instanceof Error) return 'an error';
  if (Object.prototype.toString.call(found) === '[object Response]') return 'the Response of a `fetch`';
  if (isPromise(found)) return 'a promise';
  if ('executeTakeFirst' in found || 'toOperationNode' in found) return 'a query that was not run';
  const isResult = 'rows' in found && Array.isArray(found.rows);
  return isResult && (RESULT_KEYS.some((key) => key in found) || Object.keys(found).length === 1)
    ? "a query's result"
    : undefined;
}

/** Redis gives `{}` for a hash that does not exist. An app may also mean it, so it is only a warning. */
function isEmpty(found: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(found);
  return (prototype === null || prototype === Object.prototype) && Reflect.ownKeys(found).length === 0;
}

/** Whether `await` would wait for a value. */
export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}
