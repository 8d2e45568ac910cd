import type { Node, ObjectNode } from '../normalize.js';
import type { Document } from '../shape.js';
import { Outline, type Parts } from './outline.js';

const ANYTHING: ObjectNode = {};

/** The outline of a JSON Schema. */
export function jsonOutline({ schema, fits }: Document): Outline {
  const parts = (node: ObjectNode): Parts<ObjectNode> => {
    const rest = node.additionalProperties ?? node.unevaluatedProperties;
    const referred = node.$ref === undefined ? undefined : schema.$defs[node.$ref.split('/')[2]!];
    const dependents = Object.entries({ ...node.dependencies, ...node.dependentSchemas }).filter(
      (entry): entry is [string, Node] => !Array.isArray(entry[1]),
    );
    const select = (value: unknown): ObjectNode[] =>
      objects([
        node.if === undefined ? undefined : fits(node.if, value) ? node.then : node.else,
        ...dependents.map(([name, then]) => Object.hasOwn(Object(value) as object, name) && then),
      ]);
    const properties = node.properties ?? (rest === false ? {} : undefined);
    return {
      writeOnly: node.writeOnly === true,
      all: objects([referred, node.$refined, ...(node.allOf ?? [])]),
      select: node.if !== undefined || dependents.length > 0 ? select : undefined,
      unions: [node.anyOf, node.oneOf].flatMap((branches) => (branches ? [objects(branches)] : [])),
      fields: properties && new Map(Object.entries(properties).map(([name, one]) => [name, object(one)])),
      names: node.required,
      patterns:
        node.patternProperties &&
        Object.entries(node.patternProperties).map(([source, one]) => {
          const pattern = new RegExp(source, 'u');
          return [(name) => pattern.test(name), object(one)];
        }),
      rest: objects([rest])[0],
      prefix: node.prefixItems?.map(object),
      items: objects([node.items ?? node.unevaluatedItems ?? node.type === 'array'])[0],
    };
  };
  return new Outline(object(schema.root), { parts, fits });
}

function object(node: Node): ObjectNode {
  return typeof node === 'boolean' ? ANYTHING : node;
}

function objects(nodes: readonly (Node | undefined)[]): ObjectNode[] {
  return nodes.flatMap((node) => (node ? [object(node)] : []));
}
