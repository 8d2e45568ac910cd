// Ajv fills in no default within a union, unless a `$ref` leads there: then it leaves those of a branch that failed.
import { memoized } from './memo.js';
import type { Node, Normalized, ObjectNode } from './normalize.js';
import { isPlainObject } from './plain-data.js';
import type { Document } from './shape.js';

type Data = Record<string, unknown>;

const patterns = new WeakMap<ObjectNode, (readonly [RegExp, Node])[]>();

/**
 * A value with the defaults of its missing fields. It copies what it adds to, and leaves the value alone. With
 * `inBranches`, the defaults in unions and conditions count too.
 */
export function withDefaults(
  value: unknown,
  start: Node,
  { schema, fits }: Document,
  inBranches = true,
): unknown {
  const fill = (value: unknown, node: Node | undefined): unknown => {
    if (typeof node !== 'object' || !(Array.isArray(value) || isPlainObject(value))) return value;
    let filled: unknown = Array.isArray(value) ? fillItems(value, node) : fillFields(value, node);
    if (node.$ref !== undefined) {
      const [given, target] = [filled, referred(node, schema)];
      if (typeof target === 'object') filled = memoized(target, given, () => fill(given, target));
    }
    filled = fill(filled, node.$refined);
    for (const part of node.allOf ?? []) filled = fill(filled, part);
    if (!inBranches) return filled;

    if (node.if !== undefined) filled = fill(filled, fits(node.if, filled) ? node.then : node.else);
    for (const dependents of [node.dependentSchemas, node.dependencies]) {
      for (const name in dependents) {
        const then = dependents[name];
        if (!Array.isArray(then) && Object.hasOwn(filled as object, name))
          filled = fill(filled, then as Node);
      }
    }
    return fillUnion(fillUnion(filled, node.anyOf), node.oneOf);
  };

  /** The defaults of the branches that fit as it is, or else of the first that fits with them. */
  const fillUnion = (value: unknown, branches: readonly Node[] | undefined): unknown => {
    if (branches === undefined) return value;
    const fitting = branches.filter((branch) => fits(branch, value));
    if (fitting.length > 0) return fitting.reduce((filled, branch) => fill(filled, branch), value);
    for (const branch of branches) {
      const filled = fill(value, branch);
      if (filled !== value && fits(branch, filled)) return filled;
    }
    return value;
  };

  const fillItems = (items: unknown[], node: ObjectNode): unknown[] => {
    if (node.prefixItems === undefined && node.items === undefined) return items;
    let filled = items;
    for (let index = 0; index < items.length; index++) {
      const item = fill(items[index], node.prefixItems?.[index] ?? node.items);
      if (Object.is(item, items[index])) continue;
      if (filled === items) filled = items.slice();
      filled[index] = item;
    }
    return filled;
  };

  const fillFields = (data: Data, node: ObjectNode): Data => {
    let filled = data;
    const set = (name: string, field: unknown): void => {
      if (field === undefined || name === '__proto__' || Object.is(field, filled[name])) return;
      if (filled === data) filled = { ...data };
      filled[name] = field;
    };
    const { properties = {}, patternProperties, additionalProperties } = node;
    for (const name in properties) {
      const field = properties[name]!;
      const sent = Object.hasOwn(data, name) ? data[name] : undefined;
      set(name, sent === undefined ? defaultFor(field) : fill(sent, field));
    }
    if (patternProperties === undefined && typeof additionalProperties !== 'object') return filled;
    for (const name of Object.keys(data)) {
      const matching = patternsOf(node).filter(([pattern]) => pattern.test(name));
      for (const [, field] of matching) set(name, fill(filled[name], field));
      if (matching.length === 0 && !Object.hasOwn(properties, name))
        set(name, fill(data[name], additionalProperties));
    }
    return filled;
  };

  /** The fields whose default is being filled in. In a recursive schema, one may hold itself. */
  const open = new Set<Node>();
  const defaultFor = (field: Node): unknown => {
    const found = open.has(field) ? undefined : defaultOf(field, schema);
    if (typeof found !== 'object' || found === null) return found;
    open.add(field);
    const filled = fill(structuredClone(found), field);
    open.delete(field);
    return filled;
  };

  return fill(value, start);
}

function referred({ $ref }: ObjectNode, { $defs }: Normalized): Node | undefined {
  return $ref === undefined ? undefined : $defs[$ref.slice('#/$defs/'.length)];
}

function defaultOf(node: Node | undefined, schema: Normalized): unknown {
  if (typeof node !== 'object') return undefined;
  if (node.default !== undefined || (node.$ref ?? node.allOf) === undefined) return node.default;
  return [referred(node, schema), ...(node.allOf ?? [])]
    .map((part) => defaultOf(part, schema))
    .find((found) => found !== undefined);
}

function patternsOf(node: ObjectNode): readonly (readonly [RegExp, Node])[] {
  if (!patterns.has(node)) {
    const entries = Object.entries(node.patternProperties ?? {});
    patterns.set(
      node,
      entries.map(([source, field]) => [new RegExp(source, 'u'), field]),
    );
  }
  return patterns.get(node)!;
}
