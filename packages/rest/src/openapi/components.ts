import { isDeepStrictEqual } from 'node:util';
import { ChainringError, type ActionInfo, type Schema } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { mapSchemas, toJsonSchema } from './schemas.js';

/** A copy of a schema in OpenAPI 3.1's dialect, with each reference as `relocate` gives it. */
function rewrite(node: unknown, relocate: (ref: string) => string): unknown {
  if (typeof node !== 'object' || node === null) return node;
  const { $schema, $id, nullable, ...keywords } = node as JsonSchema;
  const copy = mapSchemas(keywords, (inner) => rewrite(inner, relocate));
  if ('$ref' in copy) copy['$ref'] = relocate(String(copy['$ref']));
  if (nullable === true && copy['type'] !== undefined)
    copy['type'] = [...new Set([copy['type'], 'null'].flat())];
  return copy;
}

/** The named schemas and security schemes of one document. */
export class Components {
  readonly schemas = new Map<string, unknown>();
  readonly securitySchemes = new Map<string, unknown>();
  readonly #embedded = { input: new Map<Schema, JsonSchema>(), output: new Map<Schema, JsonSchema>() };

  /** A schema as it can stand anywhere in the document. What it refers to within itself becomes a component. */
  embed(schema: Schema, side: 'input' | 'output', hint: string): JsonSchema {
    let embedded = this.#embedded[side].get(schema);
    if (embedded !== undefined) return embedded;
    const { $defs = {}, definitions = {}, ...root } = toJsonSchema(schema, side);
    const places = new Map<string, string>();
    const relocate = (ref: string): string => {
      if (!ref.startsWith('#')) return ref;
      const [place = '#', keyword, name] = /^#\/(\$defs|definitions)\/([^/]+)/.exec(ref) ?? [];
      if (!places.has(place)) {
        const key = name && decodeURIComponent(name).replaceAll('~1', '/').replaceAll('~0', '~');
        const component = this.#reserve(key ?? hint);
        places.set(place, component);
        const target =
          key === undefined ? root : ((keyword === '$defs' ? $defs : definitions) as JsonSchema)[key];
        this.schemas.set(component, rewrite(target, relocate));
      }
      return `#/components/schemas/${places.get(place)}${ref.slice(place.length)}`;
    };
    embedded = rewrite(root, relocate) as JsonSchema;
    this.#embedded[side].set(schema, embedded);
    return embedded;
  }

  /** A reference to a schema under this name, or under a numbered one if another schema has it. */
  named(name: string, schema: JsonSchema): JsonSchema {
    const text = JSON.stringify(schema);
    const component = this.#reserve(name, (held) => JSON.stringify(held) === text);
    this.schemas.set(component, schema);
    return { $ref: `#/components/schemas/${component}` };
  }

  addScheme(name: string, scheme: unknown, endpoint: ActionInfo): void {
    const held = this.securitySchemes.get(name) ?? scheme;
    if (!isDeepStrictEqual(held, scheme)) {
      throw new ChainringError(
        'CHAINRING_OPENAPI_CONFLICT',
        `Two different security schemes are named "${name}".`,
        {
          source: endpoint.source,
          remedy: 'Rename one of them in its `meta.security`.',
        },
      );
    }
    this.securitySchemes.set(name, scheme);
  }

  #reserve(wanted: string, isSame?: (held: unknown) => boolean): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    let name = base;
    for (let count = 2; this.schemas.has(name) && !isSame?.(this.schemas.get(name)); count++)
      name = base + count;
    this.schemas.set(name, undefined);
    return name;
  }
}
