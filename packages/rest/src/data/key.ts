// A row's key is the value of its one key column, or an object with the value of each of several.
import { typeOf, type Column } from './column-types.js';
import type { Row } from './database.js';
import { shortenDateTime } from './dates.js';

export class TableKey {
  readonly names: readonly string[];

  constructor(readonly columns: readonly Column[]) {
    this.names = columns.map(({ name }) => name);
  }

  /** The key with these values, one for each column. */
  from(parts: readonly unknown[]): unknown {
    if (this.names.length === 1) return parts[0];
    return Object.fromEntries(this.names.map((name, index) => [name, parts[index]]));
  }

  /** A key's value for each column. */
  parts(key: unknown): unknown[] {
    return this.names.length === 1 ? [key] : this.names.map((name) => (Object(key) as Row)[name]);
  }

  of(row: Row): unknown {
    return this.from(this.names.map((name) => row[name]));
  }

  /** The key as a row shows it, or `undefined` if a value is not of its type. */
  read(key: unknown): unknown {
    const parts = this.parts(key).map((part, index) => {
      const column = this.columns[index]!;
      const value = typeOf(column).read(typeof part === 'bigint' ? String(part) : part);
      return column.type === 'DateTime' ? shortenDateTime(value as string | undefined) : value;
    });
    return parts.includes(undefined) ? undefined : this.from(parts);
  }

  /** The key as segments of a URL. */
  path(key: unknown): string {
    return this.parts(key)
      .map((part) => encodeURIComponent(String(part)))
      .join('/');
  }

  /** The key as captures with these names. */
  captures(key: unknown, names: readonly (string | undefined)[]): Row {
    return Object.fromEntries(this.parts(key).map((part, index) => [names[index]!, part]));
  }
}
