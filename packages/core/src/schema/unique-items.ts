import { Upload } from '../http/upload.js';
import { tableOf } from './memo.js';
import { asJson } from './plain-data.js';

/** A longer key is replaced by a number, so that lists within lists are not written out again at each level. */
const MAX_KEY_LENGTH = 200;

/** The indexes of the first two equal items, found in linear time. Ajv compares every pair of objects. */
export function findDuplicate(items: readonly unknown[]): [number, number] | undefined {
  if (items.length < 2) return undefined;
  const short = tableOf<unknown, string>(findDuplicate);
  const shorten = (long: unknown): string => {
    if (!short.has(long)) short.set(long, `#${short.size}`);
    return short.get(long)!;
  };
  /** Text that is the same for equal values, whatever the order of their fields. */
  const keyOf = (item: unknown): string => {
    if (item instanceof Upload) return shorten(item);
    const value = asJson(item);
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (short.has(value)) return short.get(value)!;
    const field = (name: string): string => `${JSON.stringify(name)}:${keyOf(value[name as keyof object])}`;
    const key = Array.isArray(value)
      ? `[${value.map(keyOf).join()}]`
      : `{${Object.keys(value).sort().map(field).join()}}`;
    return key.length <= MAX_KEY_LENGTH ? key : short.set(value, shorten(key)).get(value)!;
  };

  const seen = new Map<unknown, number>();
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const key = typeof item === 'number' ? item : keyOf(item);
    const earlier = seen.get(key);
    if (earlier !== undefined) return [earlier, index];
    seen.set(key, index);
  }
  return undefined;
}
