import { badSetting } from '../settings.js';

interface NodeRedis {
  readonly isReady?: boolean;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

interface IoRedis {
  readonly status: string;
  call(command: string, args: string[]): Promise<unknown>;
}

/** What the stores use of a client of node-redis or ioredis. */
export type RedisClient = NodeRedis | IoRedis;

/** Runs a Lua script on one key. */
export type RunScript = (script: string, key: string, args?: readonly string[]) => Promise<unknown>;

const IOREDIS_DOWN = new Set(['reconnecting', 'close', 'end']);

/**
 * Scripts are atomic, and their replies look the same in RESP2 and RESP3. While a client is cut off it is
 * given no command, for it would queue them all and run them long after their requests had failed.
 */
export function scriptRunner(client: RedisClient): RunScript {
  const offline = (): Promise<never> => Promise.reject(new Error('The Redis client is not connected.'));
  if (typeof (client as Partial<IoRedis> | undefined)?.call === 'function' && 'status' in client) {
    return (script, key, args = []) =>
      IOREDIS_DOWN.has(client.status)
        ? offline()
        : client.call('eval', [script, '1', key, ...args]).catch(withoutCommand);
  }
  const nodeRedis = client as NodeRedis;
  if (typeof nodeRedis?.eval !== 'function') {
    // Only its type is shown: a URL passed by mistake may hold a password.
    throw badSetting(
      'client',
      typeof client === 'string' ? '(a string)' : client,
      'a client of node-redis or ioredis',
    );
  }
  return (script, key, args = []) =>
    nodeRedis.isReady === false ? offline() : nodeRedis.eval(script, { keys: [key], arguments: [...args] });
}

/** ioredis attaches the command to its errors, which would put a session's data in the log. */
function withoutCommand(error: { command?: unknown }): never {
  delete error.command;
  throw error;
}
