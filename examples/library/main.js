// An application that first accepts a library's defaults, then overrides them.
// Run: node examples/library/main.js, and again with LOGWEIR=pool=debug
const { configure, getLogger } = require('logweir');
const pool = require('./pool.js');

const log = getLogger('shop');

function work() {
  pool.query('select 1', 300);
  pool.query('select * from orders', 1500);
}

work(); // writes nothing, since no application has asked for a log

configure();
log.info("with the library's defaults");
work();

configure({
  loggers: {
    pool: { level: 'info', labels: { '.slow_ms': 200, '.statements': 1 }, fields: { database: 'orders' } },
  },
});
log.info("with the application's settings");
work();
