import { nodeOnly } from '../util/node-only.js';

export const isWritable = (value: object): boolean => 'writableLength' in value && nodeOnly('a stream as an output')();
export const WritableSink = nodeOnly('a stream as an output');
