import { nodeOnly } from '../util/node-only.js';

export const asConsole = nodeOnly('asConsole');
export const captureConsole = nodeOnly('captureConsole');
