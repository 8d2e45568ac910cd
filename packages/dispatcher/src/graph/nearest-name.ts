import { editDistance } from '../text.js';
import type { Vertex } from './vertex.js';

const LONGEST_COMPARED = 200;

/** The action that a mistaken private path most likely means: a near spelling, or its name in another namespace. */
export function nearestName(wanted: string, among: readonly Vertex[]): Vertex | undefined {
  if (wanted.length > LONGEST_COMPARED) return undefined;
  const lower = wanted.toLowerCase();
  const ending = `/${lower.slice(lower.lastIndexOf('/') + 1)}`;
  let nearest: Vertex | undefined;
  let namesake: Vertex | undefined;
  let tolerance = Math.min(3, Math.max(1, Math.floor(wanted.length / 3)));
  for (const vertex of among) {
    const name = vertex.action.name.toLowerCase();
    // A DSL may put the count of captures in a link's name, as in `/user:1`.
    if (name.replace(/:\d+$/, '') === lower) return vertex;
    if (name.endsWith(ending)) namesake ??= vertex;
    if (Math.abs(name.length - lower.length) > tolerance) continue;
    const distance = editDistance(lower, name);
    if (distance > tolerance) continue;
    nearest = vertex;
    tolerance = distance - 1;
  }
  // A slip of one character is likelier than a wrong namespace, and a wrong namespace than several slips.
  return tolerance <= 0 ? (nearest ?? namesake) : (namesake ?? nearest);
}
