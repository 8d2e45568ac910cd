import { Str, type Attributes, type ConstraintLike } from '@chainring/core';
import { badDeclaration, show } from './errors.js';

/** Core's attributes, and form 9's `name`. */
export interface NamedAttributes extends Attributes {
  readonly name?: string;
}

/** Settings whose value may look like a constraint: a list, or a text such as `'Int'`. */
const LOOK_ALIKES = ['name', 'chained', 'pathPart', 'args', 'captureArgs', 'methods', 'consumes'];

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Tells `{ id: Int }` and `{ name: Str }` from `{ name: 'view' }`, by the values. */
export function isCaptures(value: unknown): boolean {
  if (!isPlainObject(value)) return Array.isArray(value);
  return Object.entries(value).some(([key, rule]) => {
    if (rule instanceof RegExp) return key !== 'regex';
    if (typeof rule === 'function') return key !== 'locate' && !('~standard' in rule);
    if (Array.isArray(rule) || rule === 'Int' || rule === 'Str' || rule === 'Uuid') {
      return !LOOK_ALIKES.includes(key);
    }
    return isConstraint(rule);
  });
}

function isConstraint(value: unknown): boolean {
  const { name, test } = (value ?? {}) as { name?: unknown; test?: unknown };
  return typeof name === 'string' && typeof test === 'function';
}

/** `['id']`, `{ id: Int }`, `['org', { id: Int }]` or `[Int]`, as core's `captureArgs`. */
export function toCaptureArgs(given: unknown): NonNullable<Attributes['captureArgs']> {
  if (!Array.isArray(given)) return given as Readonly<Record<string, ConstraintLike>>;
  const isNamed = (one: unknown): boolean =>
    typeof one === 'string' || (isPlainObject(one) && !isConstraint(one));
  if (given.length === 0) return 0;
  if (!given.some(isNamed)) return given as ConstraintLike[];
  const refuse = (problem: string): never => {
    throw badDeclaration(
      `The captures ${show(given)} ${problem}.`,
      "Give each a name of its own that starts with a letter: ['org', 'id'], or with constraints { org: Str, id: Int }.",
    );
  };
  if (!given.every(isNamed)) refuse('are only partly named');
  const entries = given.flatMap((one: string | object): [string, ConstraintLike][] =>
    typeof one === 'string' ? [[one, Str]] : Object.entries(one),
  );
  const names = entries.map(([name]) => name);
  // Refuses numeric and repeated names: an object would reorder numeric keys, and keep one of two that are equal.
  const bad = names.find((name, index) => /^(\d*|__proto__)$/.test(name) || names.indexOf(name) !== index);
  return bad === undefined ? Object.fromEntries(entries) : refuse(`cannot have the name ${show(bad)} there`);
}

/** Joins what `chained(…)`, `args(…)` and their like return, and plain objects of settings. */
export function mergeSettings(parts: readonly unknown[], caller: string): NamedAttributes {
  const merged: Record<string, unknown> = {};
  for (const part of parts) {
    if (!isPlainObject(part)) {
      throw badDeclaration(
        `\`${caller}\` got ${show(part)} where settings belong.`,
        'Between the path and the handler, pass objects such as `{ name }`, `chained(…)` and `args(…)`.',
      );
    }
    for (const [key, value] of Object.entries(part)) {
      if (Object.hasOwn(merged, key) && merged[key] !== value) {
        throw badDeclaration(`\`${caller}\` got \`${key}\` twice.`, 'Keep one of them.');
      }
      merged[key] = value;
    }
  }
  for (const key of ['name', 'pathPart']) {
    if (merged[key] === undefined || typeof merged[key] === 'string') continue;
    throw badDeclaration(`\`${caller}\` got ${show(merged[key])} as its \`${key}\`.`, 'Pass a string.');
  }
  // Refuses a bad parent. Falling back to the default one would put the action outside the guard that was meant.
  if ('chained' in merged && typeof merged.chained !== 'string' && !isHandle(merged.chained)) {
    throw badDeclaration(
      `\`${caller}\` is chained to ${show(merged.chained)}.`,
      "Pass a link or its name, or '/' for no parent. A circular import gives undefined.",
    );
  }
  return merged;
}

/** Adds the routing that the sugar chose to an action's own attributes. What their `locate` chooses still holds. */
export function withRouting(own: Attributes, routing: Attributes): Attributes {
  const joined = { ...own, ...routing };
  if (!own.locate || !routing.locate) return joined;
  return { ...joined, locate: (isLink) => ({ ...routing.locate!(isLink), ...own.locate!(isLink) }) };
}

export function isHandle(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'privatePath' in value;
}

export function lastSegment(pathPart: string): string {
  return pathPart.split('/').findLast((segment) => segment !== '') ?? '';
}

export function countOf(segments: Attributes['captureArgs'] | Attributes['args']): number {
  return typeof segments === 'object'
    ? Object.keys(segments).length
    : typeof segments === 'number'
      ? segments
      : 0;
}
