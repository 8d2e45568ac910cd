// Controllers and chains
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
export type { AnyController, ContextOf, Controller, Parent } from './types/parent.js';

// Apps, plugins and servers
export { createApp, type App, type RequestTrace } from './app/app.js';
export type { AppOptions, Limits } from './app/options.js';
export type { Plugin } from './app/plugin.js';
export { health, type HealthOptions } from './server/health.js';
export type { ListenOptions, ShutdownOptions } from './server/listen-options.js';
export { fastifyPlugin } from './mount/fastify.js';
export { mount, type MountOptions } from './mount/mount.js';
export { cors } from './safety/cors.js';
export type { CorsOptions } from './safety/cors-policy.js';
export { rateLimit, type RateLimitOptions } from './safety/rate-limit.js';
export type { RateLimitStore } from './safety/rate-limit-store.js';

// Requests
export type { Parsers } from './body/parsers.js';
export { Upload } from './body/upload.js';
export type { CookieOptions } from './cookies/serialize.js';
export { compileSchema } from './validation/compile.js';
export type { Infer, Schema, Validation } from './validation/schema.js';
export type { FormValidation, HttpRequest } from './request/http-request.js';

// Responses
export { file, type FileOptions } from './files/file.js';
export { staticFiles, type StaticFilesOptions } from './files/static-files.js';
export { html, type Html, type HtmlValue } from './views/html.js';
export { renderView } from './views/render.js';
export { htmlView, type HtmlViewOptions, type View } from './views/view.js';
export type { Answer } from './response/answer.js';
export { byAccept } from './response/by-accept.js';
export { compression, type CompressionOptions } from './response/compression.js';
export { HttpError, type FieldError, type HttpErrorOptions } from './response/http-error.js';
export { localPath } from './response/redirect.js';
export type { HttpResponse } from './response/response.js';
export { sse, type ServerEvent, type SseOptions } from './response/sse.js';
