import type { Format } from '../core/contracts/sink.js';
import { json } from './json/index.js';
import { pretty } from './pretty/index.js';

/** The shipped formats by name. Each factory checks its own options. */
export const SHIPPED_FORMATS: Readonly<Record<string, (options: object) => Format>> = { json, pretty };
