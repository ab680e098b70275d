export { winstonTransport, type WinstonTransportOptions } from './transport.js';
