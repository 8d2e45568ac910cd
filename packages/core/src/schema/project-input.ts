// Input with only the fields that its schema declares. Ajv's `removeAdditional` cannot do this: the first branch of
// a union that it tries takes away the fields of the others.
import type { Node, ObjectNode } from './normalize.js';
import { isPlainObject } from './plain-data.js';
import type { Shape } from './shape.js';

type Data = Record<string, unknown>;

/** Unions within an `allOf` multiply the ways in which a value fits. Beyond this many, their branches are merged. */
const MAX_ALTERNATIVES = 32;
const NONE: readonly Shape[] = [];

/**
 * A copy of valid input with the fields that any branch that it fits would keep, and those that a condition asks about.
 * For what a library has made, an instance of a class stays as it is, and a union's branches count as one schema,
 * since its description cannot tell which of them fit.
 */
export function projectInput(
  input: unknown,
  root: Shape,
  isFromLibrary = false,
): { value: unknown; hasDropped: boolean } {
  let hasDropped = false;

  /** Adds to `found` a shape with no open choice for each way in which the value fits. */
  const settle = (value: object, shape: Shape, found: Shape[]): void => {
    const choice = shape.choices[0];
    if (choice === undefined) return void (found.includes(shape) || found.push(shape));
    const { fits } = shape.document;
    const branches =
      'branches' in choice
        ? choice.branches.filter((branch) => fits(branch, value))
        : [fits(choice.when, value) ? choice.then : choice.otherwise];
    if (isFromLibrary || branches.length < 2 || found.length >= MAX_ALTERNATIVES)
      return settle(value, shape.choose(branches), found);
    for (const branch of branches) settle(value, shape.choose([branch]), found);
  };

  /** `asked` are the conditions that reach this value from above. */
  const project = (value: unknown, open: readonly Shape[], asked: readonly Shape[]): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (isFromLibrary && !Array.isArray(value) && !isPlainObject(value)) return value;
    const shapes: Shape[] = [];
    for (const shape of open) settle(value, shape, shapes);
    for (const shape of [...shapes, ...asked]) {
      const own = conditionsOf(shape);
      if (own.length > 0) asked = [...new Set([...asked, ...own])];
    }
    return Array.isArray(value)
      ? projectItems(value, shapes, asked)
      : projectFields(value as Data, shapes, asked);
  };

  const projectItems = (items: unknown[], shapes: readonly Shape[], asked: readonly Shape[]): unknown[] => {
    const contained = [...shapes, ...asked].flatMap((shape) =>
      shape.nodes.flatMap(({ contains }) => (contains === undefined ? [] : shape.within([contains]))),
    );
    return Array.from(items, (item, index) => {
      if (typeof item !== 'object') return item;
      const itemOf = (shape: Shape): Shape => shape.item(index);
      return project(item, shapes.map(itemOf), [...asked.map(itemOf), ...contained]);
    });
  };

  const projectFields = (data: Data, shapes: readonly Shape[], asked: readonly Shape[]): Data => {
    if (shapes.some((shape) => shape.isFreeForm)) return data;
    const kept: Data = {};
    const keep = (name: string): boolean => {
      const field = data[name];
      if (!isSent(field) || name === '__proto__') return false;
      if (Object.hasOwn(kept, name)) return true;
      const inner = shapesOfField(shapes, name);
      const innerAsked = asked.length === 0 ? NONE : shapesOfField(asked, name);
      if (inner.length === 0 && innerAsked.length === 0) return false;
      kept[name] = inner.length === 0 ? field : project(field, inner, innerAsked);
      return true;
    };
    // The declared fields come first, in the schema's order.
    for (const shape of shapes) for (const { name } of shape.fields) keep(name);
    for (const name in data) if (!Object.hasOwn(kept, name) && !keep(name)) hasDropped = true;
    return kept;
  };

  return { value: project(input, [root], NONE), hasDropped };
}

/** `projectInput` for a simple schema, in which a value has one shape. It makes nothing but the copy. */
export function projectSimple(value: unknown, shape: Shape): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => projectSimple(item, shape.item(index)));
  if (shape.isFreeForm) return value;
  const data = value as Data;
  const kept: Data = {};
  for (const { name, shape: inner } of shape.fields) {
    if (isSent(data[name])) kept[name] = projectSimple(data[name], inner);
  }
  if (!shape.hasOthers) return kept;
  for (const name of Object.keys(data)) {
    const inner = name === '__proto__' || shape.named(name) ? undefined : shape.other(name);
    if (inner !== undefined && isSent(data[name])) kept[name] = projectSimple(data[name], inner);
  }
  return kept;
}

/** A plain read finds a class's getters too. What it finds on `Object.prototype` is a function. */
function isSent(field: unknown): boolean {
  return field !== undefined && typeof field !== 'function';
}

function shapesOfField(shapes: readonly Shape[], name: string): Shape[] {
  const found: Shape[] = [];
  for (const shape of shapes) {
    const inner = shape.named(name) ?? shape.other(name);
    if (inner !== undefined) found.push(inner);
  }
  return found;
}

const conditions = new WeakMap<Shape, readonly Shape[]>();

/** What a shape's `if` and dependencies name, as shapes. The branches that are still open in it count too. */
function conditionsOf(shape: Shape): readonly Shape[] {
  if (conditions.has(shape)) return conditions.get(shape)!;
  const found = new Set<Shape>();
  const visit = (outer: Shape): void => {
    const open = outer.choices.flatMap((one) =>
      'branches' in one ? one.branches : [one.then, one.otherwise],
    );
    for (const node of [...outer.nodes.flatMap(askedBy), ...open]) {
      const inner = shape.within([node]);
      if (!found.has(inner)) visit((found.add(inner), inner));
    }
  };
  visit(shape);
  conditions.set(shape, [...found]);
  return conditions.get(shape)!;
}

const askedByNode = new WeakMap<ObjectNode, Node[]>();

function askedBy(node: ObjectNode): Node[] {
  if (askedByNode.has(node)) return askedByNode.get(node)!;
  const asked: Node[] = node.if === undefined ? [] : [node.if];
  for (const [name, needs] of Object.entries({ ...node.dependencies }))
    asked.push(
      ...(Array.isArray(needs)
        ? [{ required: [name, ...(needs as string[])] }]
        : [{ required: [name] }, needs as Node]),
    );
  for (const [name, needs] of Object.entries({ ...node.dependentRequired }))
    asked.push({ required: [name, ...needs] });
  if (node.dependentSchemas !== undefined) asked.push({ required: Object.keys(node.dependentSchemas) });
  askedByNode.set(node, asked);
  return asked;
}

/**
 * Whether `projectInput` would only make an equal copy of what `JSON.parse` gave: every field is declared and in
 * the schema's order. Looking costs a fraction of copying. In doubt it says no.
 */
export function isProjected(value: unknown, shape: Shape): boolean {
  if (typeof value !== 'object' || value === null) return true;
  if (shape.choices.length > 0) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      if (!isProjected(value[index], shape.item(index))) return false;
    }
    return true;
  }
  if (shape.isFreeForm) return true;
  const { fields } = shape;
  let next = 0;
  for (const name in value) {
    while (next < fields.length && fields[next]!.name !== name) next++;
    if (next === fields.length || !isProjected((value as Data)[name], fields[next++]!.shape)) return false;
  }
  return true;
}
