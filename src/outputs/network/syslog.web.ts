import { nodeOnly } from '../../util/node-only.js';

export const syslog = nodeOnly('syslog');
