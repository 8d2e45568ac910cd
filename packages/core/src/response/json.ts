import { ChainringError } from '@chainring/dispatcher';

/** `JSON.stringify`, but a BigInt becomes a string of its digits, which no client rounds. */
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
  if (json === '{}' && Symbol.iterator in (data as object)) {
    throw notJson(`the items of ${Object.prototype.toString.call(data)} would be lost`);
  }
  return json;
}

function notJson(reason: string, cause?: unknown): ChainringError {
  return new ChainringError('CHAINRING_BAD_ANSWER', `The data cannot be written as JSON: ${reason}`, {
    cause,
    remedy: 'Give plain objects and arrays with no cycle, or an object with a `toJSON` method.',
  });
}
