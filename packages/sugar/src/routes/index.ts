export { args, captureArgs, chained, pathPart } from './attributes.js';
export { chainPoint } from './chain-point.js';
export { del, get, getHtml, patch, post, put } from './verbs.js';
