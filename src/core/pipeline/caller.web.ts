export { siteBelow as callerOf } from '../call-site.js';
