// Gathers names such as `ids[]` and `rows[0][qty]` under the fields that a schema declares.
import type { Shape } from './shape.js';
import { fieldOf, takesStructure } from './wanted.js';

/** A fault in how a field was sent, found before its schema is run. */
export class Unreadable extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

/** All that was sent under one name. Whether it is a list or an object is for the schema to say. */
export class Group {
  /** Sent under the name itself. */
  own: unknown[] = [];
  /** Sent under `name[]`. */
  appended: unknown[] = [];
  /** Sent under `name[key]`. An index is a key like any other, so a large one costs nothing. */
  readonly keyed = new Map<string, Group>();
  /** How many rows names such as `name[][qty]` gave. It is 0 if the keys were written out. */
  rows: number | undefined;

  at(key: string): Group {
    let group = this.keyed.get(key);
    if (group === undefined) this.keyed.set(key, (group = new Group()));
    return group;
  }
}

export interface Limits {
  readonly formFields: number;
  readonly bodyDepth: number;
  readonly bodySize: number;
}

export const FORBIDDEN_KEY = 'has a key that is refused because it can change prototypes';
export const tooDeep = ({ bodyDepth }: Limits): string =>
  `is nested more than ${bodyDepth} levels deep (limits.bodyDepth)`;

/** `[key]`, `.key`, or the `{}` with which axios marks JSON. */
const STEP = /\[([^[\]]*)\]|\.([^.[\]]+)|\{\}$/y;
const FIRST_STEP = /[[.]|\{\}$/;

/** A name as errors write it: `rows[0][qty]` is `rows.0.qty`. */
export function pathOf(name: string): string {
  return name.replace(/\[([^[\]]*)\]|\{\}$/g, (_, key?: string) => (key ? `.${key}` : ''));
}

/**
 * The fields of a flat object, with a `Group` for each that came in parts. If every name starts with a bracket,
 * they are the parts of the whole.
 */
export function gather(
  flat: Readonly<Record<string, unknown>>,
  shapes: readonly Shape[],
  limits: Limits,
): Map<string, unknown> | Group {
  const fields = new Map<string, unknown>();
  const root = new Group();
  const names = Object.keys(flat);
  const isWhole = names.every((name) => name.startsWith('[') && !isNamed(name, shapes));
  let count = 0;
  for (const name of names) {
    const head = isWhole ? '' : headOf(name, shapes);
    if (head === name) {
      fields.set(name, flat[name]);
      continue;
    }
    const values = [flat[name]].flat();
    if ((count += values.length) > limits.formFields)
      throw new Unreadable(head, `has more than ${limits.formFields} fields (limits.formFields)`);
    place(root.at(head), stepsOf(name, head, limits), values, head);
  }
  for (const [head, group] of root.keyed) {
    if (isWhole) return group;
    group.own = group.own.concat(fields.get(head) ?? []);
    fields.set(head, group);
  }
  return fields;
}

function isNamed(name: string, shapes: readonly Shape[]): boolean {
  return shapes.some((shape) => shape.named(name) !== undefined);
}

/** The field that a name is a part of, or the name itself. */
function headOf(name: string, shapes: readonly Shape[]): string {
  const end = name.search(FIRST_STEP);
  if (end === -1 || isNamed(name, shapes)) return name;
  // A declared name may have brackets or dots of its own, so the longest one counts.
  let head: string | undefined;
  for (const { name: declared } of shapes.flatMap((shape) => shape.fields)) {
    const isHead = name.startsWith(declared) && name.slice(declared.length).search(FIRST_STEP) === 0;
    if (isHead && declared.length > (head?.length ?? -1)) head = declared;
  }
  // An image button named `go` sends `go.x`, which is no part of a text field `go`.
  if (head !== undefined)
    return name[head.length] !== '.' || takesStructure(fieldOf(shapes, head)) ? head : name;
  head = name.slice(0, end);
  return name[end] === '[' && takesStructure(fieldOf(shapes, head)) ? head : name;
}

function stepsOf(name: string, head: string, limits: Limits): string[] {
  const steps: string[] = [];
  for (STEP.lastIndex = head.length; STEP.lastIndex < name.length;) {
    const found = STEP.exec(name);
    if (found === null) throw new Unreadable(head, 'has a name whose brackets do not pair up');
    const step = found[1] ?? found[2];
    if (step === undefined) break;
    if (step === '__proto__' || head === '__proto__') throw new Unreadable(head, FORBIDDEN_KEY);
    if (step === 'prototype' && (steps.at(-1) ?? head) === 'constructor')
      throw new Unreadable(head, FORBIDDEN_KEY);
    if (steps.push(step) >= limits.bodyDepth) throw new Unreadable(head, tooDeep(limits));
  }
  return steps;
}

const MIXED_ROWS = 'has rows that cannot be told apart: number them all, as in rows[0][name]';

function place(start: Group, steps: readonly string[], values: readonly unknown[], head: string): void {
  let group = start;
  for (const [index, step] of steps.entries()) {
    if (step !== '') {
      if ((group.rows ??= 0) !== 0) throw new Unreadable(head, MIXED_ROWS);
      group = group.at(step);
      continue;
    }
    const rest = steps.slice(index + 1);
    if (rest.length === 0) return void (group.appended = group.appended.concat(values));
    // `rows[][qty]`: the nth value is of the nth row, which holds only if every row has every field once.
    if ((group.rows ??= values.length) !== values.length || (values.length > 1 && rest.includes('')))
      throw new Unreadable(head, MIXED_ROWS);
    return values.forEach((value, row) => place(group.at(String(row)), rest, [value], head));
  }
  group.own = group.own.concat(values);
}
