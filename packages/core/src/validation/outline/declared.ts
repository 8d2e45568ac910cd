import { isLostInJson } from '../../response/json.js';
import { weigh } from '../plain-data.js';
import {
  describesFields,
  describesItems,
  schemasOfField,
  schemasOfItem,
  type Outline,
  type Parts,
} from './outline.js';

type Applying = readonly Parts<object>[];

/** What `keepDeclared` gives if a value fits no branch of a union, so that its declared fields are unknown. */
export const NO_BRANCH = Symbol('no branch');

/** A copy of a result with only the declared fields: in a union, those of the fullest branch that it fits. */
export function keepDeclared(result: unknown, outline: Outline): unknown {
  let isUnfit = false;
  /** Copies by value and branch. Without them, a recursive union would double its work at each level. */
  let copies: Map<object, Map<object, unknown>> | undefined;

  const visit = (value: unknown, schemas: readonly object[]): unknown => {
    if (typeof value !== 'object' || value === null || schemas.length === 0) return value;
    const known = schemas.length === 1 ? copies?.get(value) : undefined;
    if (known?.has(schemas[0]!)) return known.get(schemas[0]!);
    const applying = outline.expand(schemas, value);
    const kept = settle(value, applying, unionsOf(applying));
    if (schemas.length === 1)
      copies?.set(value, (known ?? new Map<object, unknown>()).set(schemas[0]!, kept));
    return kept;
  };

  const settle = (value: object, applying: Applying, unions: readonly (readonly object[])[]): unknown => {
    const [branches, ...later] = unions;
    if (branches === undefined) return copy(value, applying);
    const fitting = branches.filter((branch) => outline.reader.fits(branch, value));
    isUnfit ||= fitting.length === 0;
    if (fitting.length > 1) copies ??= new Map();
    let best: unknown;
    for (const branch of fitting) {
      const added = outline.expand([branch], value, applying);
      const kept = settle(value, [...applying, ...added], [...later, ...unionsOf(added)]);
      if (best === undefined || weigh(kept) > weigh(best)) best = kept;
    }
    return best;
  };

  const copy = (value: object, applying: Applying): unknown => {
    // Both copies are plain, so a `toJSON` of the original cannot put anything back.
    if (Array.isArray(value) && describesItems(applying)) {
      return Array.from(value, (item, index) => visit(item, schemasOfItem(applying, index, value.length)));
    }
    if (!describesFields(applying)) return value;
    const named = new Set(
      applying.flatMap(({ fields, names = [] }) => [...(fields?.keys() ?? []), ...names]),
    );
    const hasOthers = applying.some(({ patterns, rest }) => patterns ?? rest);
    // A copy of a Map would be an empty object. As itself, it is refused when it is written.
    if (hasOthers && isLostInJson(value)) return value;
    const kept: Record<string, unknown> = {};
    for (const name of hasOthers ? new Set([...named, ...Object.keys(value)]) : named) {
      const field = (value as Record<string, unknown>)[name];
      if (name === '__proto__' || field === undefined || typeof field === 'function') continue;
      const schemas = schemasOfField(applying, name);
      if (schemas.length > 0 || named.has(name)) kept[name] = visit(field, schemas);
    }
    return kept;
  };

  const kept = visit(result, [outline.root]);
  return isUnfit ? NO_BRANCH : kept;
}

function unionsOf(applying: Applying): (readonly object[])[] {
  return applying.flatMap(({ unions = [] }) => unions);
}
