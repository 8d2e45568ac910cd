export type { Parsers } from '../body/parsers.js';
export { Upload } from '../body/upload.js';
export type { CookieOptions } from '../cookies/serialize.js';
export { compileSchema } from '../validation/compile.js';
export type { Infer, Schema, Validation } from '../validation/schema.js';
export type { FormValidation, HttpRequest } from './http-request.js';
