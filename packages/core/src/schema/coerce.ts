// Reads the text of one field as the type that a schema asks for. Ajv's own coercion takes " " and "0x10" for
// numbers, rounds long integers, and refuses the "on" of a checkbox.
import type { Wanted } from './wanted.js';

/** A decimal number, as `<input type="number">` sends one. */
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** `<input type="time">` and `datetime-local` leave out seconds that are zero. */
const WITHOUT_SECONDS = /^(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d$/;
const BOOLEANS = new Map([
  ...['true', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'off', '0'].map((word) => [word, false] as const),
]);

/** What cannot be read as its type stays text, for the validator to refuse. */
export function coerceText(text: string, { types, isLocalTime, isMeasured }: Wanted): unknown {
  if (types.has('string')) {
    if (isLocalTime && WITHOUT_SECONDS.test(text)) return `${text}:00`;
    // A browser counts a line break once against `maxlength`, and then sends it as two characters.
    return isMeasured ? text.replaceAll('\r\n', '\n') : text;
  }
  const trimmed = text.trim();
  if ((types.has('number') || types.has('integer')) && NUMBER.test(trimmed)) {
    const number = Number(trimmed);
    const isExact =
      types.has('number') && /[.e]/i.test(trimmed)
        ? Number.isFinite(number)
        : Math.abs(number) <= Number.MAX_SAFE_INTEGER;
    if (isExact) return number;
  }
  return (types.has('boolean') ? BOOLEANS.get(trimmed.toLowerCase()) : undefined) ?? text;
}

/** A hidden `0` before a checkbox of the same name is how a form says "unticked". Both come when it is ticked. */
export function checkbox(values: readonly unknown[]): unknown {
  const flags = values.map((value) => BOOLEANS.get(String(value).toLowerCase()));
  return flags.length === 2 && flags[0] === false && flags[1] === true ? true : values;
}
