import { nodeOnly } from '../../util/node-only.js';

export const decodeText = nodeOnly('reading a file');
