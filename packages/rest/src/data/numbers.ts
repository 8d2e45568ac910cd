// Decimal numbers as text. They are never passed through a double, which would round them.

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** A number's digits with no exponent and no leading zero. Trailing zeros stay, as they show the scale. */
export function plainDecimal(text: string): string | undefined {
  const [, sign, whole, fraction = '', exponent = 0] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point));
  return (sign === '-' && /[1-9]/.test(digits) ? '-' : '') + before + (after && `.${after}`);
}

/** Whether two texts are the same number, as `1.50` and `15e-1` are. */
export function isSameDecimal(one: string, other: string): boolean {
  const [first, second] = [one, other].map((text) => plainDecimal(text)?.split('.'));
  if (first === undefined || second === undefined || first[0] !== second[0]) return false;
  const [mine = '', theirs = ''] = [first[1], second[1]];
  return mine.padEnd(theirs.length, '0') === theirs.padEnd(mine.length, '0');
}

/** The double that JSON writes as this same number, if there is one. */
export function exactNumber(text: string): number | undefined {
  const value = Number(text);
  return isSameDecimal(text, String(value)) ? value : undefined;
}

/** Whether `stored` is what a column of a smaller scale, or of doubles, makes of `given`. */
export function isRounded(given: string, stored: string): boolean {
  const lastDigit = 10 ** -(stored.split('.')[1]?.length ?? 0);
  const tolerance = Math.max(lastDigit * 0.51, Math.abs(Number(given)) * 1e-14);
  return !isSameDecimal(given, stored) && Math.abs(Number(given) - Number(stored)) <= tolerance;
}

/** Whether `JSON.parse` would round a number in this text. A double that was written with 17 digits is that double. */
export function hasInexactNumber(json: string): boolean {
  if (!/[\d.]{16}|\de[+-]?\d{3}/i.test(json)) return false;
  const bare = json.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  return (bare.match(/-?\d[\d.e+-]*/gi) ?? []).some(
    (text) => exactNumber(text) === undefined && !isSameDecimal(text, Number(text).toPrecision(17)),
  );
}
