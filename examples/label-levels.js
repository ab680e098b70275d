// Levels and switches of a project's own, built from labels.
// Run it with `node examples/label-levels.js`, or turn it up from outside:
//   LOGWEIR='{"loggers":{"shop.db":{"labels":{"verbosity":3}}}}' node examples/label-levels.js
const { configure, getLogger, override } = require('logweir');
const { fields, filter, hasLabel, labelAtLeast, when } = require('logweir/middleware');

const showsSql = labelAtLeast('sql', 1);

configure({
  labels: { verbosity: 1 },
  loggers: { 'shop.billing': { labels: { audit: 1 } } },
  middleware: [
    // A switch in the pipeline: statements are written only for loggers whose label `sql` is on.
    filter((entry) => entry.get('statement') === undefined || showsSql(entry)),
    when(hasLabel('audit'), fields({ retention: '7y' })),
  ],
});

/** Numbered levels, as in `-vvv`: the logger if its verbosity reaches `depth`, else a silent one. */
const v = (log, depth) => log.when('verbosity', depth);

const db = getLogger('shop.db');
const billing = getLogger('shop.billing');

function checkOut(order) {
  v(db, 1).info('saving order', { order });
  v(db, 2).info('took a connection', { order });
  v(db, 3).info('pool state', { order, idle: 4 });
  db.info('query', { order, statement: 'INSERT INTO orders VALUES ($1)' });
  billing.info('charged', { order });
}

checkOut(1);

// What `logweir label shop.db verbosity=2 --for 10m` does to a running service.
const undo = override('shop.db', { labels: { verbosity: 2, sql: 1 } }, { for: '10m' });
checkOut(2);
undo();

checkOut(3);
