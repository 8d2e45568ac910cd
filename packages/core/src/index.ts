export { ChainringError, constraint, Int, oneOf, Str, Uuid } from '@chainring/dispatcher';
export type { Constraint, ConstraintLike } from '@chainring/dispatcher';
export { callSite } from './declare/call-site.js';
export { controller, type ControllerOptions } from './declare/controller.js';
export { findControllers } from './declare/find-controllers.js';
export { kebabCase } from './declare/kebab-case.js';
export type { TracedAction } from './dispatch/trace.js';
export type { AppConfig } from './graph/config.js';
export type { ActionInfo } from './types/action-info.js';
export type { Action, AnyLink, Endpoint, Link, PrivateAction } from './types/actions.js';
export type { ActionMeta, AppType, AppTypes, PluginContext } from './types/app-types.js';
export type { Attributes } from './types/attributes.js';
export type { Context, RequestContext } from './types/context.js';
export type { AnyController, Controller, Parent } from './types/parent.js';

export * from './app/public.js';
export * from './request/public.js';
export * from './response/public.js';
