import type { Action } from '@chainring/dispatcher';
import type { ActionInfo } from '../../types/action-info.js';
import type { App } from '../../types/app.js';

/** URLs that belong to an action. A file there would be served without the action's guards. */
interface Claim {
  readonly action: ActionInfo;
  /** A literal, folded, or `undefined` for a capture. */
  readonly pattern: readonly (string | undefined)[];
  /** Whether it holds for everything below the pattern too. */
  readonly isOpen: boolean;
}

/** Some file systems take any case and any Unicode form of a name for the same file. */
function fold(segment: string): string {
  return segment.normalize().toLowerCase();
}

function patternOf(action: Action<ActionInfo>): (string | undefined)[] {
  const above = action.parent === undefined ? [] : patternOf(action.parent);
  const captures = action.kind === 'link' ? action.constraints.map(() => undefined) : [];
  return [...above, ...action.literals.map(fold), ...captures];
}

/** The parts of an app's URL space that its actions have named. */
export class Claims {
  readonly #claims: Claim[] = [];

  constructor({ actions, dispatcher }: App) {
    for (const action of actions) {
      const segments = action.attributes.pattern?.split('/').filter((segment) => segment !== '') ?? [];
      const variable = segments.findIndex((segment) => /[:*]/.test(segment));
      const pattern = (variable === -1 ? segments : segments.slice(0, variable)).map(fold);
      if (pattern.length > 0) this.#claims.push({ action, pattern, isOpen: variable !== -1 });
    }
    for (const action of dispatcher.actions) {
      if (action.kind === 'private' || !action.attached) continue;
      const pattern = patternOf(action);
      while (pattern.length > 0 && pattern.at(-1) === undefined) pattern.pop();
      // An action with no literal, such as a catch-all, names no place.
      if (pattern.length === 0) continue;
      const isOpen = action.kind === 'link' || action.anyArgs || action.constraints.length > 0;
      this.#claims.push({ action: action.data, pattern, isOpen });
    }
  }

  /** The action that a path belongs to, whatever the method and the constraints. */
  ownerOf(segments: readonly string[]): ActionInfo | undefined {
    const folded = segments.map(fold);
    return this.#claims.find(
      ({ pattern, isOpen }) =>
        (isOpen ? pattern.length <= folded.length : pattern.length === folded.length) &&
        pattern.every((literal, index) => literal === undefined || literal === folded[index]),
    )?.action;
  }
}
