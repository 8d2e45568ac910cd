import { memoized } from '../memo.js';
import { zodParts, type ZodSchema } from '../outline/zod.js';
import { copyIssues, copyTop, hasEnoughIssues, ifPossible, run, within } from './run.js';

/** What a schema of zod 4 is given, and returns with its issues added. */
interface Payload {
  value: unknown;
  issues: Issue[];
}

interface Issue {
  readonly code?: string;
  path?: unknown[];
  continue?: boolean;
}

interface Internals {
  readonly def: { readonly type: string; readonly keyType?: ZodSchema };
  run(payload: Payload, context: object): Payload | Promise<Payload>;
}

const COLLECTIONS = new Set(['array', 'tuple', 'record', 'object']);
const hooked = new WeakSet<object>();
/** zod makes one for each parse, so this tells when a refinement has started a parse of its own. */
let runningContext: object | undefined;
let isInIntersection = false;

/**
 * Has a schema of zod 4 skip what is left of a collection that has failed, and check a value against a recursive union once.
 * Its own `abortEarly` goes on after a failed check such as `min`, and in a record.
 */
export function hookZod(schema: object): void {
  if (!('_zod' in schema) || hooked.has(schema)) return;
  hooked.add(schema);
  const internals = schema._zod as Internals;
  const { type, keyType } = internals.def;
  if (Object.isFrozen(internals)) return;
  const original = internals.run.bind(internals);
  const isCollection = COLLECTIONS.has(type);
  let hasHookedParts = false;
  let depth = 0;

  internals.run = (payload, context) => {
    if (!run.isBounded) return original(payload, context);
    if (context === runningContext && hasEnoughIssues()) {
      const last = (run.parent as Payload).issues.at(-1)!;
      if (!(isInIntersection && isAboutKey(last))) {
        // This keeps the collection's own refinements from seeing what was skipped.
        last.continue = false;
        return payload;
      }
    }
    if (!hasHookedParts) {
      // Only on the way down, since a lazy schema can make new ones without end.
      ifPossible(() => {
        const { all = [], unions = [], fields, prefix = [], items, rest } = zodParts(schema as ZodSchema);
        const parts = [
          ...all,
          ...unions.flat(),
          ...(fields?.values() ?? []),
          ...prefix,
          items,
          rest,
          keyType,
        ];
        for (const part of parts) if (part !== undefined) hookZod(part);
      });
      hasHookedParts = true;
    }
    const outer = runningContext;
    const wasInIntersection = isInIntersection;
    runningContext = context;
    const isRecursing = depth++ > 0;
    isInIntersection ||= type === 'intersection';
    try {
      const check = (): Payload | Promise<Payload> =>
        within(isCollection ? payload : undefined, () => original(payload, context));
      if (type !== 'union' || !isRecursing || payload.issues.length > 0) return check();
      // Less is skipped in an intersection, so its results are kept apart.
      const result = memoized(isInIntersection ? internals : schema, payload.value, check, copy);
      return result instanceof Promise ? result : Object.assign(payload, result);
    } finally {
      depth--;
      runningContext = outer;
      isInIntersection = wasInIntersection;
    }
  };
}

/** An intersection drops such an issue if its other side takes the key, so it does not show that a value has failed. */
function isAboutKey({ code, path = [] }: Issue): boolean {
  return code === 'invalid_key' ? path.length === 1 : code === 'unrecognized_keys' && path.length === 0;
}

function copy(result: Payload | Promise<Payload>): Payload | Promise<Payload> {
  return result instanceof Promise
    ? result.then(copy)
    : { ...result, value: copyTop(result.value), issues: copyIssues(result.issues) };
}
