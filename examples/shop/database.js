// A stand-in for a database, which can be broken at will. It is never handed a request, yet its lines carry the id.
const { setTimeout: pause } = require('node:timers/promises');
const { getLogger } = require('logweir');

const log = getLogger('shop.db');
let broken = false;

async function query(sql, ...values) {
  log.debug('query', { sql });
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
