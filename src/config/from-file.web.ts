import { nodeOnly } from '../util/node-only.js';

export const configureFromFile = nodeOnly('configureFromFile');
