import type { AppState } from './app-state.js';

const STATE = Symbol('chainring.state');

/** Lets `stateOf` find what is behind an app's public face. */
export function attachState(app: object, state: AppState): void {
  Object.defineProperty(app, STATE, { value: state });
}

/** Nothing if it is not an app from this copy of Chainring. */
export function stateOf(app: unknown): AppState | undefined {
  return (app as { [STATE]?: AppState } | undefined)?.[STATE];
}
