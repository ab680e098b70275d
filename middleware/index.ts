export { adaptive } from './adaptive/index.js';
export type { AdaptiveOptions } from './adaptive/options.js';
export type { Condition } from './shared/condition.js';
