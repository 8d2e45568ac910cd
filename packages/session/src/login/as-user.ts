import { ChainringError } from '@chainring/core';
import type { Found, User } from '../session/types.js';

/** What `findUser` gave, as `c.user`. Every falsy value is nobody. */
export function asUser(found: Found): User | undefined {
  // The rows of a query are truthy even when there are none, and would let anyone in.
  if (Array.isArray(found)) {
    throw new ChainringError('CHAINRING_BAD_LOGIN', '`findUser` gave a list.', {
      remedy: 'Return one user or nothing: with Kysely, end the query in `executeTakeFirst()`.',
    });
  }
  return found || undefined;
}
