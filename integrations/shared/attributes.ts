export { describeEntry } from '../../src/util/otel-record.js';
