import { nodeOnly } from '../../util/node-only.js';

export const spoolingQueue = nodeOnly('queue: spool');
