// Dates stay text from end to end: a `Date` would drop microseconds, and move a day with the server's zone.

// In the session's zone, PostgreSQL may write an instant of the years 1 to 9999 with the year 10000 or 1 BC.
const DATE_TIME =
  /^(\d{4,5})(-\d\d-\d\d)[T ]((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d(?::\d\d)?)?( BC)?$/i;

function asText(given: unknown): string {
  if (given instanceof Date) return Number.isNaN(given.getTime()) ? '' : given.toISOString();
  return typeof given === 'string' ? given : '';
}

/** A day of the calendar in the years 1 to 9999, which is what both databases can compare. */
export function readDate(given: unknown): string | undefined {
  const text = given instanceof Date ? asText(given).slice(0, 10) : asText(given);
  if (!/^(?!0000)\d{4}-\d\d-\d\d$/.test(text)) return undefined;
  // `Date` rolls 30 February over into March.
  return asText(new Date(text)).startsWith(text) ? text : undefined;
}

/**
 * An instant in UTC with six digits of fraction, so that text order is time order. A client must say its
 * zone; a `stored` value with none is in UTC, as SQLite's `current_timestamp` is.
 */
export function readDateTime(given: unknown, { stored = false } = {}): string | undefined {
  const [, year = '', day, time, fraction = '', zone = stored ? 'Z' : undefined, era] =
    DATE_TIME.exec(asText(given)) ?? [];
  if (zone === undefined || !(stored || (era === undefined && readDate(year + day)))) return undefined;
  const isoYear = `+${String(era === undefined ? year : 1 - Number(year)).padStart(6, '0')}`;
  const [hours = 0, minutes = 0, seconds = 0] = zone.slice(1).split(':').map(Number);
  if (hours > 23 || minutes > 59 || seconds > 59) return undefined;
  const offset = (zone.startsWith('-') ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
  const utc = asText(new Date(Date.parse(`${isoYear}${day}T${time}Z`) - offset));
  return readDate(utc.slice(0, 10)) && `${utc.slice(0, 19)}.${fraction.padEnd(6, '0').slice(0, 6)}Z`;
}

/** As `toISOString` writes it, unless that would lose microseconds. */
export function shortenDateTime(instant: string | undefined): string | undefined {
  return instant?.replace(/000Z$/, 'Z');
}

/** A time of day with its seconds, and a fraction only if it has one. */
export function readTime(given: unknown): string | undefined {
  const [, minutes, seconds = ':00', fraction = ''] =
    /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(\.\d{1,6})?)?$/.exec(typeof given === 'string' ? given : '') ??
    [];
  return minutes && minutes + seconds + fraction.replace(/\.?0*$/, '');
}

/** A day and a time with no zone. */
export function readLocalDateTime(given: unknown): string | undefined {
  const parts = /^(.{10})[T ](.+)$/.exec(typeof given === 'string' ? given : '');
  const [day, time] = [readDate(parts?.[1]), readTime(parts?.[2])];
  return day && time && `${day}T${time}`;
}

/** A stored moment with the time or the seconds that SQLite lets it leave out. */
export function withSeconds(stored: unknown): string {
  return String(stored)
    .replace(/^\d{4}-\d\d-\d\d$/, '$& 00:00')
    .replace(/^.{10}[T ]\d\d:\d\d(?!:)/, '$&:00')
    .replace(/(?<=:\d\d|\.\d+) (?=[+-]\d\d:\d\d$)/, '');
}
