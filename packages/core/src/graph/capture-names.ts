import type { Attributes } from '../types/attributes.js';

/** An escape, a character class, an unnamed group's opening, or a named one's. */
const REGEX_TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?!\?)|\(\?<([^=!>][^>]*)>/gs;

export function hasNamedCaptures(captureArgs: Attributes['captureArgs']): boolean {
  return typeof captureArgs === 'object' && !Array.isArray(captureArgs);
}

/** The names of an action's own captures. A RegExp's unnamed groups keep their places, as `undefined`. */
export function captureNamesOf({ captureArgs, regex }: Attributes): readonly (string | undefined)[] {
  if (regex instanceof RegExp) {
    const groups = [...regex.source.matchAll(REGEX_TOKEN)].filter(([token]) => token.startsWith('('));
    return groups.map(([, name]) => name);
  }
  return hasNamedCaptures(captureArgs) ? Object.keys(captureArgs as object) : [];
}
