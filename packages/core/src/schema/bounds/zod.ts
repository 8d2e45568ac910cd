import { memoized } from '../memo.js';
import { zodParts, type ZodSchema } from '../outline/zod.js';
import { copyIssues, hasEnoughIssues, run, within } from './run.js';

/** What a schema of zod 4 is given, and returns with its issues added. */
interface Payload {
  value: unknown;
  issues: { path?: unknown[]; continue?: boolean }[];
}

interface Internals {
  readonly def: { readonly type: string; readonly keyType?: ZodSchema };
  run(payload: Payload, context: object): Payload | Promise<Payload>;
}

const COLLECTIONS = new Set(['array', 'tuple', 'record', 'object']);
const hooked = new WeakSet<object>();
/** zod makes one for each parse, so this tells when a refinement has started a parse of its own. */
let runningContext: object | undefined;

/**
 * Has a schema of zod 4 skip what is left of a collection that has failed, and check a value against a union once.
 * Its own `abortEarly` goes on after a failed check such as `min`, and in a record.
 */
export function hookZod(schema: object): void {
  if (!('_zod' in schema) || hooked.has(schema)) return;
  hooked.add(schema);
  const internals = schema._zod as Internals;
  const { type, keyType } = internals.def;
  const original = internals.run.bind(internals);
  const isCollection = COLLECTIONS.has(type);
  let hasHookedParts = false;

  internals.run = (payload, context) => {
    if (!run.isBounded) return original(payload, context);
    if (context === runningContext && hasEnoughIssues()) {
      // This keeps the collection's own refinements from seeing what was skipped.
      (run.parent as Payload).issues[0]!.continue = false;
      return payload;
    }
    if (!hasHookedParts) {
      // Only on the way down, since a lazy schema can make new ones without end.
      const { all = [], unions = [], fields, prefix = [], items, rest } = zodParts(schema as ZodSchema);
      for (const part of [
        ...all,
        ...unions.flat(),
        ...(fields?.values() ?? []),
        ...prefix,
        items,
        rest,
        keyType,
      ])
        if (part !== undefined) hookZod(part);
      hasHookedParts = true;
    }
    const outer = runningContext;
    runningContext = context;
    try {
      const check = (): Payload | Promise<Payload> =>
        within(isCollection ? payload : undefined, () => original(payload, context));
      if (type !== 'union' || payload.issues.length > 0) return check();
      const result = memoized(schema, payload.value, check, copy);
      return result instanceof Promise ? result : Object.assign(payload, result);
    } finally {
      runningContext = outer;
    }
  };
}

function copy(result: Payload | Promise<Payload>): Payload | Promise<Payload> {
  return result instanceof Promise ? result.then(copy) : { ...result, issues: copyIssues(result.issues) };
}
