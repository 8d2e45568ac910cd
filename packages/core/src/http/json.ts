import { ChainringError } from '@chainring/dispatcher';

/** `JSON.stringify`, but a BigInt becomes a string of its digits, which no client rounds, and no loss is silent. */
export function toJson(data: unknown): string {
  let json: string | undefined;
  try {
    json = JSON.stringify(data);
  } catch {
    // A replacer takes V8 off its fast path, so only data that needs one pays for it.
    try {
      json = JSON.stringify(data, (_key, value: unknown) =>
        typeof value === 'bigint' ? String(value) : value,
      );
    } catch (cause) {
      throw notJson(cause instanceof Error ? cause.message : 'a `toJSON` threw', cause);
    }
  }
  if (json === undefined) throw notJson(`it is of type ${typeof data}`);
  // Whatever was lost left a `{}` behind, so most data is not looked at again.
  if (json.includes('{}')) refuseLoss(data);
  return json;
}

/** Whether JSON would write `{}` for something that is not an empty object: a Map, a Set, an iterator, a promise. */
export function isLostInJson(value: object): boolean {
  return (
    (Symbol.iterator in value || Symbol.asyncIterator in value || value instanceof Promise) &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value) &&
    Object.keys(value).length === 0
  );
}

function refuseLoss(data: unknown): void {
  const place = placeOfLoss(data);
  if (place === undefined) return;
  throw new ChainringError('CHAINRING_BAD_ANSWER', `The data cannot be written as JSON: data${place}`, {
    remedy:
      'Convert it with `Object.fromEntries(map)` or `[...set]`, or await it. To stream a generator, make it an `async function*`.',
  });
}

/** It follows what `JSON.stringify` has just followed, so it meets no cycle. */
function placeOfLoss(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function') return undefined;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      const below = placeOfLoss(value[index]);
      if (below !== undefined) return `[${index}]${below}`;
    }
    return undefined;
  }
  if (isLostInJson(value)) return ` is ${Object.prototype.toString.call(value)}, which would become {}.`;
  for (const key in value) {
    const below = Object.hasOwn(value, key) ? placeOfLoss(value[key as keyof object]) : undefined;
    if (below !== undefined) return `.${key}${below}`;
  }
  return undefined;
}

function notJson(reason: string, cause?: unknown): ChainringError {
  return new ChainringError('CHAINRING_BAD_ANSWER', `The data cannot be written as JSON: ${reason}`, {
    cause,
    remedy: 'Give plain objects and arrays with no cycle, or an object with a `toJSON` method.',
  });
}
