export type { RequestOptions } from '../requests/options.js';
export { logRequests } from './log-requests.js';
