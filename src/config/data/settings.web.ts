import { nodeOnly } from '../../util/node-only.js';

export const readSettings = nodeOnly('JSON in LOGWEIR');
