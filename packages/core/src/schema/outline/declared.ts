import { isLostInJson } from '../../http/json.js';
import { weigh } from '../plain-data.js';
import {
  describesFields,
  describesItems,
  schemasOfField,
  schemasOfItem,
  type Outline,
  type Parts,
} from './outline.js';

type Schemas = readonly object[];

/** How to copy a value that some schemas apply to. It is worked out once, not for each value. */
interface Plan {
  readonly applying: readonly Parts<object>[];
  /** Whether it holds only for the value that it was made for. */
  readonly dependsOnValue: boolean;
  /** The unions that are still open. */
  readonly unions: readonly Schemas[];
  /** The plans for the branches of the first. */
  readonly branches: Map<object, Plan>;
  /** The named fields, unless any object passes whole. */
  readonly fields: ReadonlyMap<string, Schemas> | undefined;
  readonly hasOthers: boolean;
  /** The schemas of a list's items, unless any list passes whole. */
  readonly item: ((index: number, length: number) => Schemas) | undefined;
}

/** What `keepDeclared` gives if a value fits no branch of a union, so that its declared fields are unknown. */
export const NO_BRANCH = Symbol('no branch');

const plansByOutline = new WeakMap<Outline, WeakMap<object, Plan>>();

/** A copy of a result with only the declared fields: in a union, those of the fullest branch that it fits. */
export function keepDeclared(result: unknown, outline: Outline): unknown {
  if (!plansByOutline.has(outline)) plansByOutline.set(outline, new WeakMap());
  const plans = plansByOutline.get(outline)!;
  let isUnfit = false;
  /** Copies by value and schema. Without them, a recursive union would double its work at each level. */
  let copies: Map<object, Map<object, unknown>> | undefined;

  const visit = (value: unknown, schemas: Schemas): unknown => {
    if (typeof value !== 'object' || value === null || schemas.length === 0) return value;
    const key = schemas.length === 1 ? schemas[0]! : schemas;
    const known = copies?.get(value);
    if (known?.has(key)) return known.get(key);
    const kept = settle(
      value,
      plans.get(key) ?? remember(plans, key, planOf(outline.expand(schemas, value))),
    );
    copies?.set(value, (known ?? new Map<object, unknown>()).set(key, kept));
    return kept;
  };

  const settle = (value: object, plan: Plan): unknown => {
    if (plan.unions.length === 0) return copy(value, plan);
    const fitting = plan.unions[0]!.filter((branch) => outline.reader.fits(branch, value));
    isUnfit ||= fitting.length === 0;
    if (fitting.length > 1) copies ??= new Map();
    let best: unknown;
    for (const branch of fitting) {
      const chosen =
        plan.branches.get(branch) ??
        remember(plan.branches, branch, planOf(outline.expand([branch], value, plan.applying), plan));
      const kept = settle(value, chosen);
      if (best === undefined || weigh(kept) > weigh(best)) best = kept;
    }
    return best;
  };

  // Every copy is plain, so a `toJSON` of the original cannot put anything back.
  const copy = (value: object, { applying, fields, hasOthers, item }: Plan): unknown => {
    if (item !== undefined && Array.isArray(value)) {
      const items: unknown[] = [];
      for (let index = 0; index < value.length; index++)
        items.push(visit(value[index], item(index, value.length)));
      return items;
    }
    // A copy of a Map would be an empty object. As itself, it is refused when it is written.
    if (fields === undefined || (hasOthers && isLostInJson(value))) return value;
    const kept: Record<string, unknown> = {};
    const keep = (schemas: Schemas, name: string): void => {
      const field = (value as Record<string, unknown>)[name];
      if (name !== '__proto__' && field !== undefined && typeof field !== 'function')
        kept[name] = visit(field, schemas);
    };
    fields.forEach(keep);
    for (const name of hasOthers ? Object.keys(value) : []) {
      const schemas = fields.has(name) ? [] : schemasOfField(applying, name);
      if (schemas.length > 0) keep(schemas, name);
    }
    // To ArkType a list is an object too, so it fits a record. One that kept all its items stays a list.
    const isList = Array.isArray(value) && String(Object.keys(kept)) === String(Object.keys(value));
    return isList ? Object.values(kept) : kept;
  };

  const kept = visit(result, [outline.root]);
  return isUnfit ? NO_BRANCH : kept;
}

function remember(plans: WeakMap<object, Plan> | Map<object, Plan>, key: object, plan: Plan): Plan {
  if (!plan.dependsOnValue) plans.set(key, plan);
  return plan;
}

/** With `outer`, the parts are those of a branch of its first union. */
function planOf(added: readonly Parts<object>[], outer?: Plan): Plan {
  const applying = [...(outer?.applying ?? []), ...added];
  const named = applying.flatMap(({ fields, names = [] }) => [...(fields?.keys() ?? []), ...names]);
  const isTuple = applying.some(({ prefix, postfix }) => prefix?.length || postfix?.length);
  const everyItem = schemasOfItem(applying, 0, 1);
  return {
    applying,
    dependsOnValue: applying.some(({ select }) => select !== undefined),
    unions: [...(outer?.unions.slice(1) ?? []), ...added.flatMap(({ unions = [] }) => unions)],
    branches: new Map(),
    fields: describesFields(applying)
      ? new Map(named.map((name) => [name, schemasOfField(applying, name)]))
      : undefined,
    hasOthers: applying.some(({ patterns, rest }) => patterns ?? rest),
    item: describesItems(applying)
      ? (index, length) => (isTuple ? schemasOfItem(applying, index, length) : everyItem)
      : undefined,
  };
}
