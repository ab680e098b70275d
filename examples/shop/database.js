// A stand-in for a database, which can be broken at will. It is never handed a request, yet its lines carry the id.
const { setTimeout: pause } = require('node:timers/promises');
const { getLogger } = require('logweir');

const log = getLogger('shop.db');
/** Reading this order is slow. */
const LOCKED_ORDER = 'locked';
let broken = false;

async function query(sql, ...values) {
  log.debug('query', { sql });
  if (values[0] === LOCKED_ORDER) {
    log.debug('waiting for a lock', { held_by: 'nightly-report' });
    await pause(600);
  }
  await pause(2);
  if (!broken) return { values };
  log.error('query failed', { code: 'ECONNRESET' });
  throw new Error('lost the connection to the database');
}

function setBroken(value) {
  broken = value;
  return { broken };
}

module.exports = { query, setBroken };
