export type { Answer } from './answer.js';
export { HttpError, type FieldError } from './http-error.js';
export type { HttpResponse } from './response.js';
export type { Html } from '../views/html.js';
export type { View } from '../views/view.js';
