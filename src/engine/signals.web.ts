import { nodeOnly } from '../util/node-only.js';
import { toList } from '../util/options.js';

export const drainOn = nodeOnly('shutdownOn');
export const toSignals = (list: unknown): string[] => toList(list, 'shutdownOn').map(drainOn);
