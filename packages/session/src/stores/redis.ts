import { checkKeys } from '../settings.js';
import { scriptRunner, type RedisClient } from './redis-client.js';
import type { SessionStore } from './store.js';

const READ = `return redis.call('HGETALL', KEYS[1])`;
const DESTROY = `return redis.call('DEL', KEYS[1])`;

/** ARGV: the time to live, then three for each field: `set` or `delete`, its name and its value. */
const CREATE = `
for i = 2, #ARGV, 3 do
  if ARGV[i] == 'set' then redis.call('HSET', KEYS[1], ARGV[i + 1], ARGV[i + 2])
  else redis.call('HDEL', KEYS[1], ARGV[i + 1]) end
end
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return 1`;
const UPDATE = `if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end${CREATE}`;

interface RedisStoreOptions {
  /** What each key starts with. Default: `chainring:session:`. */
  readonly prefix?: string | undefined;
}

/** Keeps each session in a Redis hash. The app connects and closes the client, of node-redis or ioredis. */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): SessionStore {
  checkKeys('redisStore', options, ['prefix']);
  const { prefix = 'chainring:session:' } = options;
  const run = scriptRunner(client);
  return {
    async read(key) {
      const reply = (await run(READ, prefix + key)) as readonly unknown[];
      const fields = new Map<string, string>();
      for (let at = 0; at < reply.length; at += 2) fields.set(String(reply[at]), String(reply[at + 1]));
      return fields.size === 0 ? undefined : fields;
    },
    async create(key, fields, ttlMs) {
      await run(CREATE, prefix + key, toArguments(fields, ttlMs));
    },
    async update(key, changes, ttlMs) {
      return Number(await run(UPDATE, prefix + key, toArguments(changes, ttlMs))) === 1;
    },
    async destroy(key) {
      await run(DESTROY, prefix + key);
    },
  };
}

function toArguments(changes: ReadonlyMap<string, string | undefined>, ttlMs: number): string[] {
  const args = [String(ttlMs)];
  for (const [field, value] of changes) args.push(value === undefined ? 'delete' : 'set', field, value ?? '');
  return args;
}
