import { HttpError, type Parsers, type RequestContext } from '@chainring/core';
import { CORE_SCHEMA, defineScalarTag, dump, floatCoreTag, load, mergeTag, YAMLException } from 'js-yaml';

const YAML_TYPES = ['application/yaml', 'application/x-yaml', 'text/yaml', 'text/x-yaml'] as const;

/**
 * The parser holds some hundreds of bytes for each collection or pair, which YAML can open with one character:
 * a megabyte of `[[[` or `?` would fill a heap of 128 MiB. So the marks that may open something are weighed
 * first, inside strings too. Ordinary data weighs well under half its length.
 */
function isTooDense(text: string, bodySize: number): boolean {
  let budget = Math.max(0.6 * bodySize, 100_000);
  for (const [, opener] of text.matchAll(/([[{?:]|-(?=\s+-\s))|,|-\s/g)) {
    budget -= opener === undefined ? 1 : 3;
    if (budget < 0) return true;
  }
  return false;
}

/** A float that JSON cannot hold is refused, since `.inf` and `.nan` would be stored or sent on as null. */
const finiteFloatTag = defineScalarTag(floatCoreTag.tagName, {
  ...floatCoreTag,
  resolve(...given) {
    const value = floatCoreTag.resolve(...given);
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new HttpError(400, `The body has the number ${given[0]}, which is not finite.`);
    return value;
  },
});

/** YAML 1.2's core schema, with merge keys (`<<: *base`). js-yaml refuses to merge more than 10,000 keys in all. */
const schema = CORE_SCHEMA.withTags(mergeTag, finiteFloatTag);

/** An alias is only a shared reference here. Core then holds the data to the limits, counting each use in full. */
const parseYaml: Parsers[string] = (text, { bodySize, bodyDepth }) => {
  if (isTooDense(text, bodySize)) {
    throw new HttpError(413, `The body has too many YAML nodes for ${bodySize} bytes (limits.bodySize).`);
  }
  try {
    // The parser counts scalars and tentative keys as levels too, so this only keeps its stack bounded.
    return load(text, { schema, maxDepth: bodyDepth + 3 });
  } catch (thrown) {
    if (!(thrown instanceof YAMLException && thrown.reason.startsWith('nesting exceeded'))) throw thrown;
    throw new HttpError(413, `The body is nested more than ${bodyDepth} levels deep (limits.bodyDepth).`);
  }
};

export const yamlParsers: Parsers = Object.fromEntries(YAML_TYPES.map((type) => [type, parseYaml]));

/** The YAML media type that the client prefers to JSON, if it does. */
export function preferredYaml(c: RequestContext): string | undefined {
  const type = c.req.accepts('application/json', ...YAML_TYPES);
  return type === 'application/json' ? undefined : type;
}

/** As core writes JSON: a big integer is a string of its digits. */
export function toJson(data: unknown): string {
  return JSON.stringify(data, (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
}

/** By way of JSON, so that both formats carry the same data. */
export function toYaml(data: unknown): string {
  return dump(JSON.parse(toJson(data)), { lineWidth: -1 });
}
