export { channel, subscribe, unsubscribe } from 'node:diagnostics_channel';
