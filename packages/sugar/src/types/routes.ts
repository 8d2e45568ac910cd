import type { EndpointOf, LinkOf, LinkResult, ParamsFor, Setting, Settings } from './parts.js';

type Params<Parts, Key extends string> = Extract<ParamsFor<Setting<Parts, Key, 0>>, readonly unknown[]>;

/** Declares one verb of a resource. The verbs of a path give one endpoint, unless their attributes differ. */
export interface Verb {
  <const Parts extends readonly Settings[]>(
    path: string,
    ...rest: [...Parts, handler: (...args: Params<Parts, 'args'>) => void]
  ): EndpointOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'args', 0>>;
}

/** Declares a link, with a handler or without. */
export interface ChainPoint {
  <const Parts extends readonly Settings[], Result extends LinkResult = void>(
    name: string,
    ...rest: [...Parts, handler: (...captures: Params<Parts, 'captureArgs'>) => Result]
  ): LinkOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'captureArgs', 0>, Result>;
  <const Parts extends readonly Settings[]>(
    name: string,
    ...settings: Parts
  ): LinkOf<Setting<Parts, 'chained', undefined>, Setting<Parts, 'captureArgs', 0>, void>;
}
