import type { Node, Normalized, ObjectNode } from './normalize.js';

/**
 * Every node that a value may be tested against by itself: the branches of unions, and conditions. With
 * `everyNode` it is all of them, since any may apply to a write-only field.
 */
export function testedNodes({ root, $defs }: Normalized, everyNode: boolean): Set<Node> {
  const tested = new Set<Node>();
  const visit = (node: Node | undefined): void => {
    if (typeof node !== 'object') return;
    if (everyNode) tested.add(node);
    for (const branch of [...(node.anyOf ?? []), ...(node.oneOf ?? [])]) {
      tested.add(branch);
      // An outline has `{}` in place of `true`.
      if (branch === true) tested.add({});
    }
    if (node.if !== undefined) tested.add(node.if);
    for (const name of Object.keys(node.dependentSchemas ?? {})) tested.add({ required: [name] });
    childrenOf(node).forEach(visit);
  };
  [root, ...Object.values($defs)].forEach(visit);
  return tested;
}

function childrenOf(node: ObjectNode): (Node | undefined)[] {
  const { properties, patternProperties, dependentSchemas, dependencies } = node;
  return [
    [node.additionalProperties, node.unevaluatedProperties, node.items, node.unevaluatedItems],
    [node.if, node.then, node.else, node.$refined],
    [node.prefixItems, node.allOf, node.anyOf, node.oneOf].flat(),
    [properties, patternProperties, dependentSchemas, dependencies]
      .flatMap((byName) => Object.values(byName ?? {}))
      .filter((child): child is Node => !Array.isArray(child)),
  ].flat();
}
