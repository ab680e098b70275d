export * from '../formats/index.js';
export { file, type FileOptions } from './file.js';
export { stderr, stdout, type StandardOptions } from './standard.js';
