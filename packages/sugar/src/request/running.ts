import { AsyncLocalStorage } from 'node:async_hooks';
import { ChainringError, type Context } from '@chainring/core';

type Values = Record<string, unknown>;

/** The context of a running action, with what the compiler knows of its chain left out. */
export type Running = Context<Values, Values>;

/** A handler as its author wrote it, and as core calls it. */
export type SugarHandler = (...args: readonly unknown[]) => unknown;
export type CoreHandler = (c: Running) => unknown;

// Node switches its promise hooks on at the first `run`, so importing this costs nothing.
const storage = new AsyncLocalStorage<Running | undefined>();

/** The context of the sugar action whose code is running. `caller` is for the message if there is none. */
export function running(caller: string): Running {
  const c = storage.getStore();
  if (c !== undefined) return c;
  throw new ChainringError(
    'CHAINRING_OUTSIDE_REQUEST',
    `\`${caller}()\` was called outside a request, or from code that no sugar handler started.`,
    {
      remedy:
        'Call it in a sugar handler or in what that calls. A core handler has its own `c`. For a listener, keep `c()` in a variable first.',
    },
  );
}

/** The handler's result passes through untouched: a synchronous one makes no promise, and core knows its own. */
export function toCoreHandler(handler: SugarHandler): CoreHandler {
  const call: CoreHandler = (c) => handler(...c.args);
  return (c) => storage.run(c, call, c);
}

/** Starts work that has a stash of its own, so that a core handler in it cannot reach the caller's by mistake. */
export function apart<Result>(start: () => Result): Result {
  return storage.run(undefined, start);
}

/** Makes the sugar work in the `before`, `after` and `around` of an action too. They keep core's parameters. */
export function withSugarModifiers<Handle extends object>(handle: Handle): Handle {
  return Object.defineProperties(handle, MODIFIERS);
}

const withBefore = new WeakSet<object>();

/** Whether a `before` was added to a sugar action. */
export function hasBefore(handle: object): boolean {
  return withBefore.has(handle);
}

/** Wraps a modifier. It keeps its `length`, by which core warns of a `before` that expects a `next`. */
function inRequest(handler: SugarHandler): (c: Running, extra: unknown) => unknown {
  const call = (c: Running, extra: unknown): unknown => storage.run(c, handler, c, extra);
  return Object.defineProperty(call, 'length', { value: handler.length });
}

const MODIFIERS: PropertyDescriptorMap = Object.fromEntries(
  ['before', 'after', 'around'].map((when) => {
    function value(this: object, handler: unknown, ...rest: unknown[]): unknown {
      if (when === 'before') withBefore.add(this);
      const { [when]: modify } = Object.getPrototypeOf(this) as Record<string, SugarHandler>;
      // What is not a function goes to core as it is, to be refused there.
      return modify!.call(
        this,
        typeof handler === 'function' ? inRequest(handler as SugarHandler) : handler,
        ...rest,
      );
    }
    return [when, { value }];
  }),
);
