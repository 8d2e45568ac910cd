import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { memoized, tableOf } from '../memo.js';
import { copyIssues, copyTop, hasEnoughIssues, run, within } from './run.js';

/** What a valibot schema is given, and returns with its issues added. */
interface Dataset {
  value: unknown;
  typed?: boolean;
  issues?: { path?: unknown[] | undefined; isSkip?: true }[];
}

type Result = Dataset | Promise<Dataset>;

interface Part {
  readonly kind: string;
  readonly type: string;
  readonly async: boolean;
  readonly pipe?: unknown;
  readonly entries?: object;
  getter?: (input: unknown) => unknown;
  '~run': (this: Part, dataset: Dataset, config: object) => Result;
}

const COLLECTION = /^(?:array|record|(?:loose_|strict_)?(?:object|tuple)(?:_with_rest)?)$/;
const CHILDREN = ['pipe', 'wrapped', 'options', 'item', 'items', 'rest', 'key', 'value'];
/** The source of a function that cannot see its arguments. A `length` of 0 does not tell: `(...args)` has it too. */
const NO_PARAMETERS =
  /^(?:async\s*)?(?:\(\s*\)\s*=>|function[\s\w$]*\(\s*\)(?!.*(?:arguments|\[native code\])))/s;
const hooks = new WeakSet<object>();
const opened = new WeakSet<object>();

/** Has a valibot schema skip what is left of a collection that has failed, and check a value against a recursive union once. */
export function hookValibot(
  schema: object,
  standard: StandardSchemaV1.Props & Partial<StandardJSONSchemaV1.Props>,
): StandardSchemaV1.Props {
  if ('~run' in schema) hook(schema);
  else hookHidden(standard);
  const validate: StandardSchemaV1.Props['validate'] = (value) => {
    const result = standard.validate(value);
    return 'then' in result ? result.then(withoutSkips) : withoutSkips(result);
  };
  return { version: 1, vendor: standard.vendor, validate };
}

function withoutSkips(result: StandardSchemaV1.Result<unknown>): StandardSchemaV1.Result<unknown> {
  return result.issues ? { issues: result.issues.filter((issue) => !('isSkip' in issue)) } : result;
}

/** Passes over a value. Its collection gets an issue of its own, or `partialCheck` would take the value as checked. */
function skip({ value }: Dataset): Dataset {
  const issues = (run.parent as Dataset).issues!;
  if (!issues.at(-1)!.isSkip || issues.at(-1)!.path)
    issues.push({ ...issues[0], path: undefined, isSkip: true });
  return { value, typed: false };
}

function hookHidden(standard: Partial<StandardJSONSchemaV1.Props>): void {
  // `toStandardJsonSchema` hides the schema, but shows each of its parts to this option.
  const overrideSchema = ({ valibotSchema }: { valibotSchema: unknown }): void => hook(valibotSchema);
  try {
    standard.jsonSchema?.input({
      target: 'draft-2020-12',
      libraryOptions: { errorMode: 'ignore', overrideSchema },
    });
  } catch {
    // The parts that it showed before it gave up are hooked.
  }
}

function hook(given: unknown): void {
  const part = given as Part | undefined;
  if (part?.kind !== 'schema' || Object.isFrozen(part)) return;
  const original = part['~run'];
  if (typeof original !== 'function' || hooks.has(original)) return;
  const isCollection = COLLECTION.test(part.type) && part.pipe === undefined;
  const mayRepeat = part.type === 'union' || part.type === 'intersect';
  let depth = 0;
  // `pipe` and `partial` copy a schema with its `~run`, so it works on `this`.
  part['~run'] = function (dataset, config) {
    if (!run.isBounded) return original.call(this, dataset, config);
    if (hasEnoughIssues()) return skip(dataset);
    if (!opened.has(this)) hookParts(this);
    const check = (): Result =>
      within(isCollection ? dataset : undefined, () => original.call(this, dataset, config));
    const isRecursing = depth++ > 0;
    try {
      return mayRepeat && isRecursing && dataset.issues === undefined
        ? memoized(this, dataset.value, check, copy)
        : check();
    } finally {
      depth--;
    }
  };
  hooks.add(part['~run']);
}

function hookParts(part: Part): void {
  opened.add(part);
  CHILDREN.flatMap((key) => part[key as keyof Part]).forEach(hook);
  Object.values(part.entries ?? {}).forEach(hook);
  const { getter } = part;
  if (getter === undefined || hooks.has(getter) || Object.isFrozen(part)) return;
  const isConstant = NO_PARAMETERS.test(String(getter));
  part.getter = Object.defineProperty(
    (input: unknown) => {
      if (!run.isBounded) return getter(input);
      // A getter may make a new schema at each call, for which nothing would be in the memo.
      const made = tableOf<object, unknown>(hookParts);
      const schema = made.get(getter) ?? getter(input);
      if (isConstant) made.set(getter, schema);
      hook(schema);
      return schema;
    },
    'length',
    { value: getter.length },
  );
  hooks.add(part.getter);
}

function copy(result: Result): Result {
  if (result instanceof Promise) return result.then(copy);
  return {
    ...result,
    value: copyTop(result.value),
    ...(result.issues && { issues: copyIssues(result.issues) }),
  };
}
