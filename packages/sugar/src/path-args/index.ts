export { pathPart } from '../routes/attributes.js';
export { endPoint, pathArgs } from './attributes.js';
