// A library. It names its loggers and states its defaults, and never calls configure.
const { getLogger } = require('logweir');

const log = getLogger('pool', {
  level: 'warn',
  labels: { '.slow_ms': 1000, '.statements': 0 },
  fields: { driver: 'example' },
});

/** Pretends to run a statement that takes `milliseconds`. */
function query(statement, milliseconds) {
  log.debug('connection taken');
  // A label as a switch, and one as a threshold. The application or an operator can change both.
  log.when('.statements').info('statement', { statement });
  if (milliseconds >= log.labels.get('.slow_ms')) log.warn('slow query', { duration_ms: milliseconds });
}

module.exports = { query };
