import { framesBelow, parseFrame, type Boundary, type CallSite } from '../call-site.js';

export const callerOf = (boundary: Boundary, skip: number): CallSite | undefined =>
  parseFrame(framesBelow(boundary, skip, 1)[0]);
