import { ChainringError } from '@chainring/core';

const MAX_DEPTH = 128;

/** The JSON of a session value. It throws for what would not come back as it went in. */
export function toJson(key: string, value: unknown): string {
  check(value, [key], []);
  return JSON.stringify(value);
}

function check(value: unknown, path: (string | number)[], above: object[]): void {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : refuse(path, String(value));
  if (typeof value !== 'object') return refuse(path, value === undefined ? 'undefined' : `a ${typeof value}`);
  if (above.includes(value)) return refuse(path, 'a reference to itself');
  if (above.length === MAX_DEPTH)
    return refuse(path.slice(0, 1), `nested more than ${MAX_DEPTH} levels deep`);

  let members: Iterable<[string | number, unknown]>;
  if (Array.isArray(value)) members = value.entries();
  // A property that is `undefined` reads the same when it is left out.
  else if (isPlain(value)) members = Object.entries(value).filter(([, member]) => member !== undefined);
  else return refuse(path, `an instance of ${value.constructor?.name || 'a class'}`);

  above.push(value);
  for (const [key, member] of members) {
    path.push(key);
    check(member, path, above);
    path.pop();
  }
  above.pop();
}

/** True also of an object from another realm, whose `Object.prototype` is not ours. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function refuse(path: readonly (string | number)[], what: string): never {
  const place = path.map((key) => `[${JSON.stringify(key)}]`).join('');
  throw new ChainringError(
    'CHAINRING_BAD_SESSION_VALUE',
    `session${place} is ${what}, which JSON cannot carry.`,
    {
      remedy:
        'Store strings, finite numbers, booleans, null, lists and plain objects: for a Date, its `toISOString()`.',
    },
  );
}
