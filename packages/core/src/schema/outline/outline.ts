/** What one schema says of a value's structure. `Of` is its library's type for a schema. */
export interface Parts<Of> {
  readonly writeOnly?: boolean;
  /** Whether it takes only whole numbers, in a library that takes them beyond 2⁵³. */
  readonly isInteger?: boolean;
  /** Schemas that apply to the same value. */
  readonly all?: readonly Of[];
  /** More of those, where the value decides which. */
  readonly select?: ((value: unknown) => readonly Of[]) | undefined;
  /** The branches of each union. */
  readonly unions?: readonly (readonly Of[])[];
  readonly fields?: ReadonlyMap<string, Of> | undefined;
  /** Fields that are declared with no schema of their own. */
  readonly names?: readonly string[] | undefined;
  /** Fields that are declared by a rule for their names. */
  readonly patterns?: readonly (readonly [matches: (name: string) => boolean, Of])[] | undefined;
  /** For every other field. */
  readonly rest?: Of | undefined;
  /** The first, middle and last items of a list. */
  readonly prefix?: readonly Of[] | undefined;
  readonly items?: Of | undefined;
  readonly postfix?: readonly Of[] | undefined;
}

/** How to read one library's schemas. */
export interface Reader<Of> {
  parts(schema: Of): Parts<Of>;
  /** Whether a value fits one branch of a union. */
  fits(branch: Of, value: unknown): boolean;
}

/** A lazy schema can make new schemas without end, so a search stops after this many. */
const MAX_SEARCHED = 1000;

/**
 * The structure of a schema of any library. It is read from the library's own objects, since a description in
 * JSON Schema loses what tells branches apart (predicates, classes) and what lies before a transform.
 */
export class Outline<Of extends object = object> {
  readonly #parts = new WeakMap<Of, Parts<Of>>();
  readonly #hasWriteOnly = new WeakMap<Of, boolean>();

  constructor(
    readonly root: Of,
    readonly reader: Reader<Of>,
  ) {}

  parts(schema: Of): Parts<Of> {
    let parts = this.#parts.get(schema);
    if (parts === undefined) this.#parts.set(schema, (parts = this.reader.parts(schema)));
    return parts;
  }

  /** Whether anything within a schema may be write-only. */
  hasWriteOnly(schema: Of): boolean {
    let has = this.#hasWriteOnly.get(schema);
    if (has === undefined)
      this.#hasWriteOnly.set(schema, (has = this.mayHave(({ writeOnly }) => writeOnly === true, schema)));
    return has;
  }

  /** Whether any schema within `start` passes `test`. In doubt it says yes. */
  mayHave(test: (parts: Parts<Of>, schema: Of) => boolean, start = this.root): boolean {
    const found = new Set([start]);
    for (const schema of found) {
      const parts = this.parts(schema);
      if (test(parts, schema) || parts.select !== undefined || found.size > MAX_SEARCHED) return true;
      const { all = [], unions = [], fields, patterns = [], rest, prefix = [], items, postfix = [] } = parts;
      const named = [...(fields?.values() ?? []), ...patterns.map(([, one]) => one), rest];
      for (const one of [...all, ...unions.flat(), ...named, ...prefix, items, ...postfix]) {
        if (one !== undefined) found.add(one);
      }
    }
    return false;
  }

  /** The parts of these schemas, and of all that apply with them. Those in `known` are left out. */
  expand(schemas: readonly Of[], value: unknown, known: readonly Parts<Of>[] = []): Parts<Of>[] {
    const found: Parts<Of>[] = [];
    const visit = (schema: Of): void => {
      const parts = this.parts(schema);
      if (found.includes(parts) || known.includes(parts)) return;
      found.push(parts);
      parts.all?.forEach(visit);
      parts.select?.(value).forEach(visit);
    };
    schemas.forEach(visit);
    return found;
  }
}

/** Whether these say anything of an object's fields. If not, any object passes whole. */
export function describesFields<Of>(applying: readonly Parts<Of>[]): boolean {
  return applying.some(({ fields, patterns, rest }) => (fields ?? patterns ?? rest) !== undefined);
}

/** Whether these say anything of a list's items. */
export function describesItems<Of>(applying: readonly Parts<Of>[]): boolean {
  return applying.some(({ prefix, items, postfix }) => (prefix ?? items ?? postfix) !== undefined);
}

/** The schemas of one field. */
export function schemasOfField<Of>(applying: readonly Parts<Of>[], name: string): Of[] {
  const found: Of[] = [];
  for (const { fields, patterns = [] } of applying) {
    if (fields?.has(name)) found.push(fields.get(name)!);
    for (const [matches, schema] of patterns) if (matches(name)) found.push(schema);
  }
  return found.length > 0 ? found : applying.flatMap(({ rest }) => (rest === undefined ? [] : [rest]));
}

/** The schemas of one item of a list that has `length` items. */
export function schemasOfItem<Of>(applying: readonly Parts<Of>[], index: number, length: number): Of[] {
  return applying
    .map(
      ({ prefix, items, postfix }) => prefix?.[index] ?? postfix?.[index - length + postfix.length] ?? items,
    )
    .filter((schema) => schema !== undefined);
}
