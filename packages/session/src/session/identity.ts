import { ChainringError, type RequestContext } from '@chainring/core';
import { orUnavailable, USER_LOOKUP } from '../deadline.js';
import { asUser } from '../login/as-user.js';
import { digest } from './cookie.js';
import type { SessionSettings } from './options.js';
import type { Identity } from './records.js';
import type { User, UserId } from './types.js';

/** What a session stores of the user who logs in. */
export function identify(settings: SessionSettings, user: User, c: RequestContext): Identity {
  if (settings.findUser === undefined) {
    throw badLogin('There is no way to find the user again.', 'Pass `findUser` to `sessions`.');
  }
  if (asUser(c, user, '`c.login` got') === undefined) {
    const shown = user ? 'no user' : String(user);
    throw badLogin(`\`c.login\` got ${shown}.`, 'Pass the user whose password you checked.');
  }
  const id: unknown = settings.userId ? settings.userId(user) : (user as { id?: unknown }).id;
  if (!(typeof id === 'string' ? id !== '' : Number.isSafeInteger(id))) {
    throw badLogin(
      `The user's id is ${id === '' ? 'empty' : typeof id === 'number' ? id : `of type ${typeof id}`}.`,
      'Give the user an `id` that is a string or a safe integer, or pass `userId` to `sessions`.',
    );
  }
  return { user: JSON.stringify(id), stamp: stampOf(settings, user) };
}

/** The user that a session stands for, unless that user is gone or has a new stamp. */
export async function findUser(
  settings: SessionSettings,
  held: Identity,
  c: RequestContext,
): Promise<User | undefined> {
  const id = JSON.parse(held.user) as UserId;
  const found = await orUnavailable(USER_LOOKUP, settings.timeoutMs, () => settings.findUser?.(id, c));
  const user = asUser(c, found);
  if (user === undefined || settings.stamp === undefined) return user;
  return stampOf(settings, user) === held.stamp ? user : undefined;
}

function stampOf(settings: SessionSettings, user: User): string | undefined {
  if (settings.stamp === undefined) return undefined;
  const stamp: unknown = settings.stamp(user);
  if (typeof stamp === 'string' || typeof stamp === 'number') return digest(String(stamp));
  // Refuses a missing stamp: a column that was not selected would otherwise be a stamp that never changes.
  throw badLogin(
    `\`stamp\` gave a value of type ${typeof stamp}.`,
    'Return a string or a number, for the user given to `c.login` and the one from `findUser`.',
  );
}

function badLogin(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_LOGIN', message, { remedy });
}
