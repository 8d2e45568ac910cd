import type { AnyLink, Constraint } from '@chainring/core';
import type { guard } from '../declare/guard.js';
import type { endPoint } from '../path-args/attributes.js';
import type { HasGuard, NoLooseTest, ResultFits, WithoutGuard } from '../types/guard.js';
import type {
  CaptureSpec,
  EndpointOf,
  LinkOf,
  LinkResult,
  ParamsFor,
  Setting,
  Settings,
} from '../types/parts.js';

type Part = AnyLink | string | number | CaptureSpec | Settings | typeof endPoint | typeof guard;
type Method = 'get' | 'head' | 'post' | 'put' | 'patch' | 'delete' | 'options' | 'default';

/** A function, or one for each method. */
type Handler<Own, Result> =
  | ((...args: Extract<ParamsFor<Own>, readonly unknown[]>) => Result)
  | { readonly [Name in Method]?: (...args: Extract<ParamsFor<Own>, readonly unknown[]>) => Result };

type ParentIn<Parts> = Parts extends readonly [infer Parent extends AnyLink | string, string, ...unknown[]]
  ? Parent
  : Setting<Parts, 'chained', undefined>;

/** What follows the parent and the path part. */
type Tail<Parts> = Parts extends readonly [AnyLink | string, ...infer Rest] ? Tail<Rest> : Parts;

/** As at run time, an object is captures unless all that it has are settings. */
type IsCaptures<Given> = Given extends readonly unknown[]
  ? true
  : [
        Exclude<keyof Given, keyof Settings> | Extract<Given[keyof Given], Constraint<unknown> | RegExp>,
      ] extends [never]
    ? false
    : true;

/** Whether `endPoint` is among the parts, called or not. Only it has a parent of `'.'` and no captures. */
type HasEndPoint<Parts extends readonly unknown[]> = true extends {
  [Index in keyof Parts]: Parts[Index] extends { readonly captureArgs: unknown }
    ? false
    : Parts[Index] extends typeof endPoint | { readonly chained: '.' }
      ? true
      : false;
}[number]
  ? true
  : false;

type BySettings<Parts extends readonly unknown[], Captures = Setting<Parts, 'captureArgs', undefined>> =
  HasEndPoint<Parts> extends true
    ? ['endpoint', Setting<Parts, 'args', Setting<Parts, 'captureArgs', 0>>]
    : Captures extends undefined
      ? Parts extends readonly [AnyLink | string, ...unknown[]]
        ? ['endpoint', Setting<Parts, 'args', 'any'>]
        : ['link', 0]
      : ['link', Captures];

type ByPosition<Parts extends readonly unknown[]> =
  Tail<Parts> extends readonly [infer Next, ...unknown[]]
    ? Next extends number
      ? ['endpoint', Next]
      : IsCaptures<Next> extends true
        ? ['link', Next]
        : BySettings<Parts>
    : BySettings<Parts>;

type AsGuard<Plain> = ['link', Plain extends ['link', infer Own] ? Own : 0];

/** What the parts declare, and the segments that it takes. */
type Shape<Parts extends readonly unknown[]> =
  HasGuard<Parts> extends true ? AsGuard<ByPosition<WithoutGuard<Parts>>> : ByPosition<Parts>;

/** The forms of `chain`. An endpoint's type does not depend on its result, so two can link to each other. */
export interface Chain {
  /** Declares the `begin` hook. */
  <Result>(
    this: NoInfer<NoLooseTest<Result>>,
    name: 'begin',
    handler: (...args: string[]) => Result,
  ): EndpointOf<undefined, 'any'>;
  /** Declares an endpoint: with a count, with `endPoint`, or with neither a count nor captures. */
  <const Parts extends readonly Part[]>(
    this: Parts extends readonly ['begin'] ? never : Shape<Parts>[0] extends 'endpoint' ? unknown : never,
    ...parts: [...Parts, handler: NoInfer<Handler<Shape<Parts>[1], void>>]
  ): EndpointOf<ParentIn<Parts>, Shape<Parts>[1]>;
  /** Declares a link: with captures, `guard` or `pathArgs`, or with no path part for the controller's `root`. */
  <const Parts extends readonly Part[], Result extends LinkResult = void>(
    this: NoInfer<ResultFits<Parts, Result>>,
    ...parts: [...Parts, handler: Handler<Shape<Parts>[1], Result>]
  ): LinkOf<ParentIn<WithoutGuard<Parts>>, Shape<Parts>[1], Result>;
}
