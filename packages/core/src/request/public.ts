export type { HttpRequest } from './request.js';
export type { Infer, Schema } from '../validation/schema.js';
