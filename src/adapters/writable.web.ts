import { nodeOnly } from '../util/node-only.js';

export const asWritable = nodeOnly('asWritable');
