import { nodeOnly } from '../../util/node-only.js';

export const file = nodeOnly('file');
