// `util.format` has no widths or precisions, and the printf packages throw on a value of the wrong type,
// which a log line must never do to its request.
import { inspect } from 'node:util';

const DIRECTIVE = /%%|%(?:([1-9]\d?)\$)?([-+ 0]*)([1-9]\d{0,2})?(?:\.(\d{1,2}))?l{0,2}([sdiufegxXobcjO])/g;
const RADIX: Readonly<Partial<Record<string, number>>> = { d: 10, i: 10, u: 10, x: 16, X: 16, o: 8, b: 2 };
const FLAT = { depth: 10, breakLength: Infinity, compact: true };

/** Fills the directives of `format`. Values that no directive takes are appended, so that none is lost. */
export function printf(format: unknown, values: readonly unknown[]): string {
  const used = new Set<number>();
  let next = 0;
  const filled = flatten(format).replace(
    DIRECTIVE,
    (whole, place?: string, flags: string = '', width: string = '0', digits?: string, type: string = 's') => {
      if (whole === '%%') return '%';
      const index = place === undefined ? next++ : Number(place) - 1;
      used.add(index);
      const value = values[index];
      const precision = digits === undefined ? undefined : Number(digits);
      const number = convert(value, type, precision);
      if (number !== undefined) return padNumber(number, flags, Number(width));
      const text = type === 'c' && isCodePoint(value) ? String.fromCodePoint(value) : flatten(value);
      return pad(type === 's' ? text.slice(0, precision) : text, flags, Number(width));
    },
  );
  return [filled, ...values.filter((_, index) => !used.has(index)).map(flatten)].join(' ');
}

function flatten(value: unknown): string {
  if (value === undefined || value === null) return '__UNDEF__';
  return typeof value === 'object' || typeof value === 'function' ? inspect(value, FLAT) : String(value);
}

function isCodePoint(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 0x10ffff;
}

/** A value as a numeric directive shows it, or nothing if either is not numeric. */
function convert(value: unknown, type: string, precision: number | undefined): string | undefined {
  const numeric = typeof value === 'string' ? value.trim() !== '' : /^(number|bigint)$/.test(typeof value);
  const number = numeric ? Number(value) : NaN;
  if (!Number.isFinite(number)) return undefined;
  if (type === 'f') return number.toFixed(precision ?? 6);
  if (type === 'e') return number.toExponential(precision ?? 6).replace(/e([-+])(\d)$/, 'e$10$2');
  if (type === 'g') return String(Number(number.toPrecision(precision === 0 ? 1 : (precision ?? 6))));
  const radix = RADIX[type];
  if (radix === undefined) return undefined;
  // An id that is held as text or a bigint may have more digits than a number keeps.
  const whole = BigInt(/^-?\d+$/.test(String(value)) ? String(value) : Math.trunc(number));
  const digits = (whole < 0n ? -whole : whole).toString(radix).padStart(precision ?? 0, '0');
  return (whole < 0n ? '-' : '') + (type === 'X' ? digits.toUpperCase() : digits);
}

function padNumber(number: string, flags: string, width: number): string {
  const sign = number.startsWith('-') ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  const digits = number.replace(/^-/, '');
  const zeros = flags.includes('0') && !flags.includes('-');
  return pad(sign + (zeros ? digits.padStart(width - sign.length, '0') : digits), flags, width);
}

function pad(text: string, flags: string, width: number): string {
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}
