import type { AppState } from './app-state.js';

const states = new WeakMap<object, AppState>();

/** Lets `stateOf` find what is behind an app's public face. */
export function attachState(app: object, state: AppState): void {
  states.set(app, state);
}

/** Nothing if it is not an app from this copy of Chainring. */
export function stateOf(app: unknown): AppState | undefined {
  return states.get(app as object);
}
