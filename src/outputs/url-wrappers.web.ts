import { importOnly } from '../util/node-only.js';

export const fallback = importOnly('fallback');
export const queue = importOnly('queue');
