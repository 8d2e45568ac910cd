// Copies of a result with only what its schema declares.
import { isLostInJson } from '../http/json.js';
import { writeOnlyNames } from './keywords.js';
import { memoized } from './memo.js';
import type { Node } from './normalize.js';
import { asJson, weigh } from './plain-data.js';
import type { Choice, Shape } from './shape.js';

type Data = Record<string, unknown>;

function fitting(choice: Choice, value: unknown, { document }: Shape): readonly Node[] {
  if ('branches' in choice) return choice.branches.filter((branch) => document.fits(branch, value));
  return [document.fits(choice.when, value) ? choice.then : choice.otherwise];
}

/** For a result, which is seen as `JSON.stringify` would see it, and is checked only afterwards. */
export function projectOutput(result: unknown, shape: Shape): unknown {
  if (typeof result !== 'object' || result === null) return asSent(result);
  if (shape.choices.length === 0) return projectObject(result, shape);
  return memoized(shape, result, () => projectObject(result, shape));
}

function projectObject(result: object, shape: Shape): unknown {
  const value = (result as Data)['toJSON'] === undefined ? result : asJson(result);
  return typeof value === 'object' && value !== null ? settleOutput(value, shape) : asSent(value);
}

/** What is written for a value that is no object: a BigInt's digits as text, and `null` for NaN and infinity. */
function asSent(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  return typeof value === 'bigint' ? String(value) : value;
}

/**
 * A result fits a strict branch only once it is cut down, so each branch is tried on its own copy. Of those
 * that fit, the fullest wins. If none does, the check that follows is given a copy to find the fault in.
 */
function settleOutput(value: object, shape: Shape): unknown {
  const [choice] = shape.choices;
  if (choice === undefined) {
    const kept = copy(value, shape);
    if (shape.document.excusesWriteOnly && kept !== value) excuseWriteOnly(kept as Data, shape);
    return kept;
  }
  if (!('branches' in choice)) {
    const seen = seenBy(value, shape.within([choice.when]));
    return settleOutput(value, shape.choose(fitting(choice, seen, shape)));
  }

  const candidates = choice.branches.filter((branch) => mayFit(value, shape.choose([branch])));
  let best: unknown;
  let unfit: unknown;
  for (const branch of candidates) {
    const chosen = shape.choose([branch]);
    const projected = settleOutput(value, chosen);
    if (!chosen.isFreeForm) unfit ??= projected;
    if (!shape.document.fits(branch, projected)) continue;
    if (best === undefined || weigh(projected) > weigh(best)) best = projected;
  }
  if (best !== undefined) return best;

  // One branch's copy can pass the check as another branch, having lost the field that the other refuses.
  const passedAs = (copied: unknown): Node | undefined =>
    choice.branches.find((branch) => shape.document.fits(branch, copied));
  unfit ??= settleOutput(value, shape.choose(choice.branches));
  const other = passedAs(unfit);
  if (other === undefined) return unfit;
  unfit = settleOutput(value, shape.choose([other]));
  // NaN is of no JSON type, and holds no field.
  return passedAs(unfit) === undefined ? unfit : NaN;
}

/** The value for a condition to test: the fields that it names are as they would be sent. */
function seenBy(value: object, condition: Shape): object {
  const data = value as Data;
  const isData = (field: unknown): boolean =>
    field === null || (typeof field !== 'object' && asSent(field) === field);
  if (Array.isArray(value) || condition.fields.every(({ name }) => isData(data[name]))) return value;
  return {
    ...data,
    ...Object.fromEntries(condition.fields.map(({ name }) => [name, asSent(asJson(data[name]))])),
  };
}

/**
 * Lets a copy pass its check whatever its write-only fields hold, such as a hash in place of a password. Those that
 * fit stay until after the check, since a tag, a condition or a refinement may need them.
 */
function excuseWriteOnly(kept: Data, shape: Shape): void {
  const fields = shape.fields.filter((field) => field.shape.mayBeWriteOnly);
  if (fields.length === 0) return;
  for (const { name, shape: inner } of fields) {
    if (name in kept && !inner.nodes.every((node) => shape.document.fits(node, kept[name])))
      delete kept[name];
  }
  writeOnlyNames.set(
    kept,
    fields.map(({ name }) => name),
  );
}

/** Rules a branch out by its tags and required fields, so that a recursive union is not copied once for each. */
function mayFit(value: object, branch: Shape): boolean {
  if (Array.isArray(value)) return true;
  const data = value as Data;
  return branch.fields.every(({ name, shape }) => {
    const field = asSent(data[name]);
    if (field === undefined) {
      const isExcused = branch.document.excusesWriteOnly === true && shape.mayBeWriteOnly;
      return isExcused || shape.withDefault !== undefined || !branch.requires(name);
    }
    if (typeof field === 'object') return true;
    return shape.nodes.every((node) =>
      'const' in node ? node.const === field : (node.enum?.includes(field) ?? true),
    );
  });
}

function copy(value: object, shape: Shape): unknown {
  if (Array.isArray(value)) {
    // `map` would keep a subclass, and its `toJSON`.
    const items: unknown[] = value.constructor === Array ? value : Array.from(value);
    return items.map((item, index) => projectOutput(item, shape.item(index)) ?? null);
  }
  if (shape.isFreeForm) return value;
  const data = value as Data;
  const kept: Data = {};
  const { fields } = shape;
  for (let index = 0; index < fields.length; index++) {
    const { name, shape: inner } = fields[index]!;
    // A plain read finds a class's getters too. What it finds on `Object.prototype` is a function.
    const field = data[name];
    if (field === undefined || typeof field === 'function') {
      if (inner.withDefault !== undefined) kept[name] = structuredClone(inner.withDefault.default);
    } else {
      kept[name] = typeof field === 'string' ? field : projectOutput(field, inner);
    }
  }
  if (!shape.hasOthers) return kept;
  // A copy of a Map would be an empty object. As itself, it is refused when it is written.
  if (isLostInJson(value)) return value;
  for (const name of Object.keys(data)) {
    const inner = name === '__proto__' || shape.named(name) ? undefined : shape.other(name);
    if (inner === undefined) continue;
    const field = data[name];
    // A copied `toJSON` would be called when the copy is written.
    if (field !== undefined && !(name === 'toJSON' && typeof field === 'function'))
      kept[name] = projectOutput(field, inner);
  }
  return kept;
}
