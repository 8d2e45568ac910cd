import { isLostInJson } from '../../http/json.js';
import { asJson, isPlainObject } from '../plain-data.js';
import { failure, type Validation } from '../schema.js';
import {
  describesFields,
  describesItems,
  schemasOfField,
  schemasOfItem,
  type Outline,
  type Parts,
} from './outline.js';

type Data = Record<string, unknown>;

const DROPPED = Symbol('dropped');

/** The fields that were dropped from each copy. */
const droppedFrom = new WeakMap<object, Data>();

/**
 * A copy of a checked result without what is write-only in any branch that it fits. `given` is the result before
 * its library transformed it, which may be the only form that fits its branch.
 */
export function dropWriteOnly(checked: unknown, given: unknown, outline: Outline): Validation {
  const applyingTo = (value: unknown, before: unknown, schemas: readonly object[]): Parts<object>[] => {
    const fits = (branch: object): boolean =>
      outline.reader.fits(branch, value) ||
      (before !== value && before !== undefined && outline.reader.fits(branch, before));
    const applying = outline.expand(schemas, before ?? value);
    for (let index = 0; index < applying.length; index++) {
      for (const branches of applying[index]!.unions ?? []) {
        // A null in place of a write-only value would tell that it is not set.
        const fitting = value === null ? [] : branches.filter(fits);
        applying.push(...outline.expand(fitting.length > 0 ? fitting : branches, before ?? value, applying));
      }
    }
    return applying;
  };

  const visit = (original: unknown, before: unknown, schemas: readonly object[]): unknown => {
    if (!schemas.some((schema) => outline.hasWriteOnly(schema))) return original;
    const applying = applyingTo(original, before, schemas);
    if (applying.some(({ writeOnly }) => writeOnly)) return DROPPED;
    if (!describesFields(applying) && !describesItems(applying)) return original;
    const value = asJson(original);
    if (typeof value !== 'object' || value === null || isLostInJson(value)) return value;
    const earlier = Object(before) as Data;

    if (Array.isArray(value)) {
      const isTuple = applying.some(({ prefix, postfix }) => prefix?.length || postfix?.length);
      const items = Array.from(value, (item, index) =>
        visit(item, earlier[index], schemasOfItem(applying, index, value.length)),
      );
      // The items of a tuple keep their places.
      return isTuple
        ? items.map((item) => (item === DROPPED ? null : item))
        : items.filter((item) => item !== DROPPED);
    }
    const kept: Data = {};
    let dropped: Data | undefined;
    for (const [name, field] of Object.entries(value)) {
      if (name === '__proto__' || typeof field === 'function') continue;
      const sent = visit(field, earlier[name], schemasOfField(applying, name));
      if (sent === DROPPED) (dropped ??= {})[name] = field;
      else kept[name] = sent;
    }
    if (dropped !== undefined) droppedFrom.set(kept, dropped);
    return kept;
  };

  const value = visit(checked, given, [outline.root]);
  return value === DROPPED ? failure('is write-only as a whole') : { ok: true, value };
}

/**
 * Puts back what `dropWriteOnly` took from any part of a result. The result of a `forward` can meet its schema a
 * second time, and a library would miss a required field. With nothing to put back, it gives the result itself.
 */
export function restoreWriteOnly(result: unknown, seen = new Map<unknown, unknown>()): unknown {
  if (!Array.isArray(result) && !isPlainObject(result)) return result;
  if (seen.has(result)) return seen.get(result);
  seen.set(result, result);
  const entries = Object.entries(result).map(([name, one]) => [name, restoreWriteOnly(one, seen)] as const);
  const dropped = droppedFrom.get(result);
  if (dropped === undefined && entries.every(([name, one]) => Object.is(one, (result as Data)[name]))) {
    return result;
  }
  const fields = { ...dropped, ...Object.fromEntries(entries) };
  seen.set(result, Array.isArray(result) ? Object.assign([], fields) : fields);
  return seen.get(result);
}
