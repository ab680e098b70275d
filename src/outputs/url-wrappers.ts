// The wrappers that a URL can ask for.
export { fallback } from './wrappers/fallback.js';
export { queue } from './wrappers/queue.js';
