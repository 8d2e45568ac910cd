import {
  controller,
  createApp,
  mount,
  type App,
  type Attributes,
  type ConstraintLike,
} from '@chainring/core';
import type { SavedNode } from '../routes/saved.js';
import { toRegExp, type SavedConstraint, type Slot } from '../routes/saved-constraints.js';

/**
 * An app that routes as a saved graph did, so that the real matcher says who won each URL. Each action is named
 * by its node's place in the graph.
 */
export function replicaOf(graph: readonly SavedNode[], slotFor: (constraint: SavedConstraint) => Slot): App {
  const root = controller('Root');
  // The attributes are known only at run time, so the types that infer from them have nothing to do.
  const parent = root as unknown as Record<
    'link' | 'endpoint',
    (name: string, attributes: Attributes, handler: () => void) => void
  >;
  const constraints = new Map<Slot, { name: string; test: Slot['test']; parse: typeof String }>();
  const constraintFor = (saved: SavedConstraint): ConstraintLike => {
    if (typeof saved === 'string') return saved;
    const slot = slotFor(saved);
    if (!constraints.has(slot)) constraints.set(slot, { name: saved.name, test: slot.test, parse: String });
    return constraints.get(slot)!;
  };

  graph.forEach((node, place) => {
    const { kind, literals = [], takes = [], methods, consumes, scheme } = node;
    if (kind === 'mount') return;
    const args = takes === 'any' ? takes : takes.map(constraintFor);
    const chained = { chained: `/${node.parent ?? ''}`, pathPart: literals.join('/') };
    const routing = {
      link: { ...chained, captureArgs: args },
      chain: { ...chained, args },
      path: { path: `/${literals.join('/')}`, args },
      regex: { regex: node.regex && toRegExp(node.regex) },
      pattern: { pattern: node.pattern },
    }[kind];
    const attributes = { ...routing, methods, consumes, scheme } as Attributes;
    parent[kind === 'link' ? 'link' : 'endpoint'](String(place), attributes, () => {});
  });
  const plugins = graph
    .filter(({ kind }) => kind === 'mount')
    .map(({ prefix, host }) =>
      mount(prefix || '/', () => {}, { host: host?.startsWith('/') ? toRegExp(host) : host }),
    );
  return createApp({ controllers: [root], plugins, logger: false, allowGraphErrors: true });
}
