import { createHash } from 'node:crypto';
import type { RateLimitStore } from '@chainring/core';
import { checkKeys } from '../settings.js';
import { scriptRunner, type RedisClient } from './redis-client.js';

/** The window starts with its first hit, by Redis's clock, so the servers' clocks need not agree. */
const HIT = `
local count = redis.call('INCR', KEYS[1])
local left = redis.call('PTTL', KEYS[1])
if left < 0 then
  redis.call('PEXPIRE', KEYS[1], ARGV[1])
  left = tonumber(ARGV[1])
end
return { count, left }`;

interface RedisRateLimitOptions {
  /** What each key starts with. Default: `chainring:rate:`. */
  readonly prefix?: string | undefined;
}

/** A `store` for `rateLimit` that counts in Redis, so that all servers share each limit. */
export function redisRateLimitStore(
  client: RedisClient,
  options: RedisRateLimitOptions = {},
): RateLimitStore {
  checkKeys('redisRateLimitStore', options, ['prefix']);
  const { prefix = 'chainring:rate:' } = options;
  const run = scriptRunner(client);
  return {
    async hit(key, windowMs) {
      // A key may hold an e-mail address or a token.
      const hashed = createHash('sha256').update(key).digest('base64url');
      const [count, left] = (await run(HIT, `${prefix}1:${hashed}`, [
        String(windowMs),
      ])) as readonly unknown[];
      return { count: Number(count), resetMs: Number(left) };
    },
  };
}
