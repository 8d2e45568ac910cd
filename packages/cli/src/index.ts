export { inspector } from './inspector/inspector.js';
