// A Standard Schema has no way to ask for fewer issues, so a library lists millions for a megabyte of bad items, and
// takes seconds and gigabytes to do it. Each library is stopped by its own means, none of which changes a verdict.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { compilesOnDemand } from '../../runtime/unsupported.js';
import { withMemo } from '../memo.js';
import { isSmall } from '../plain-data.js';
import { failingFast } from './arktype.js';
import { hookEffect } from './effect.js';
import { ifPossible, run } from './run.js';
import { hookValibot } from './valibot.js';
import { hookZod } from './zod.js';

type Validate = StandardSchemaV1.Props['validate'];

/** Up to these sizes, a library runs as it always does. */
const MAX_VALUES = 500;
const MAX_DEPTH = 6;

/** A schema's `validate`, at a cost in proportion to the value. */
export function boundedValidate(schema: object, standard: StandardSchemaV1.Props): Validate {
  // Effect builds its parsers at their first use, so this cannot wait for a large value.
  if (standard.vendor === 'effect') ifPossible(() => hookEffect(schema));
  // ArkType generates code for a new type.
  let forLarge = !compilesOnDemand && standard.vendor === 'arktype' ? prepare(schema, standard) : undefined;
  return (value) => {
    if (isSmall(value, MAX_VALUES, MAX_DEPTH)) return standard.validate(value);
    const outer = { ...run };
    Object.assign(run, { isBounded: true, failures: 0, parent: undefined });
    try {
      return withMemo(() => (forLarge ??= prepare(schema, standard)).validate(value));
    } finally {
      Object.assign(run, outer);
    }
  };
}

function prepare(schema: object, standard: StandardSchemaV1.Props): StandardSchemaV1.Props {
  const bounded = ifPossible(() => {
    if (standard.vendor === 'valibot') return hookValibot(schema, standard);
    if (standard.vendor === 'arktype') return failingFast(schema);
    if (standard.vendor === 'zod') hookZod(schema);
    return undefined;
  });
  return bounded ?? standard;
}
