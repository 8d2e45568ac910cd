import type { guard } from '../declare/guard.js';
import type { NoLooseTest, ResultFits } from '../types/guard.js';
import type { EndpointOf, LinkOf, LinkResult, ParamsFor, Setting, Settings } from '../types/parts.js';

type Params<Parts, Key extends string> = Extract<ParamsFor<Setting<Parts, Key, 0>>, readonly unknown[]>;

/** Declares one verb of a resource. The verbs of a path give one endpoint, unless their attributes differ. */
export interface Verb {
  <const Parts extends readonly Settings[]>(
    path: string,
    ...rest: [...Parts, handler: (...args: Params<Parts, 'args'>) => void]
  ): EndpointOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'args', 0>>;
}

/** A function has a `name`, so a handler that one overload refuses would pass as `Settings` in the next. */
type ResultOf<Part> = Part extends (...args: never) => infer Result ? Result : never;

/** Declares a link, with a handler or without. */
export interface ChainPoint {
  <const Parts extends readonly (Settings | typeof guard)[], Result extends LinkResult = void>(
    this: NoInfer<ResultFits<Parts, Result>>,
    name: string,
    ...rest: [...Parts, handler: (...captures: Params<Parts, 'captureArgs'>) => Result]
  ): LinkOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'captureArgs', 0>, Result>;
  <const Parts extends readonly Settings[]>(
    this: NoInfer<NoLooseTest<ResultOf<Parts[number]>>>,
    name: string,
    ...settings: Parts
  ): LinkOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'captureArgs', 0>, void>;
}
