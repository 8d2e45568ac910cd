import { printable, shorten } from '../text.js';
import type { Vertex } from './vertex.js';

/** The URL up to and including an action: `/user/{Int}/account/*`. A `?` stands for a missing ancestor. */
export function pathSpecOf(vertex: Vertex): string {
  const { kind, regex, anyArgs } = vertex.action;
  if (kind === 'private') return '';
  const parts: string[] = [];
  for (let step: Vertex | undefined = vertex; step; step = step.parent) {
    const { literals, constraints, bareCount } = step.own;
    if (literals.length + constraints.length === 0) continue;
    for (const { name } of constraints.toReversed()) parts.push(bareCount ? '*' : `{${name}}`);
    for (const literal of literals.toReversed()) parts.push(literal);
  }
  parts.reverse();
  if (anyArgs) parts.push('...');
  if (regex) return parts.length > 0 ? `${String(regex)} + /${parts.join('/')}` : String(regex);
  return `${vertex.attached ? '' : '?'}/${parts.join('/')}`;
}

/** An action's label after its own methods: `GET /user/account`. */
export function titleOf({ action }: Vertex): string {
  return action.methods ? `${action.methods.join(', ')} ${action.label}` : action.label;
}

/** A chain as the table lists it, one action a line. */
export function chainLines(endpoint: Vertex): string[] {
  return endpoint.chain().map((vertex, i) => {
    const { constraints, bareCount } = vertex.own;
    const arrow = i === 0 ? '' : vertex === endpoint ? '=> ' : '-> ';
    const arity = bareCount ? constraints.length : constraints.map(({ name }) => name).join(',') || 0;
    return `${arrow}${titleOf(vertex)} (${vertex.action.anyArgs ? '...' : arity})`;
  });
}

/** An action as a message names it, with its source. */
export function mention(vertex: Vertex): string {
  const { source } = vertex.action;
  return printable(source ? `${titleOf(vertex)} (${source})` : titleOf(vertex));
}

/** The first few of some actions, as a message names them. */
export function mentionSome(vertices: readonly Vertex[], separator = ', '): string {
  const shown = vertices.slice(0, 5).map(mention).join(separator);
  return vertices.length > 5 ? `${shown} and ${vertices.length - 5} more` : shown;
}

/** An action's path spec, short enough for a sentence. */
export function briefSpec(vertex: Vertex): string {
  return shorten(pathSpecOf(vertex), 200);
}
