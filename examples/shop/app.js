const express = require('express');
const { addContext, getLogger } = require('logweir');
const { controlHandler } = require('logweir/control');
const { errorLogger, requestLogger } = require('logweir/express');
const { metricsHandler } = require('logweir/prometheus');
const database = require('./database');
const payments = require('./payments');

const orders = getLogger('shop.orders');
const search = getLogger('shop.search');

/** The shop's Express app. `key` opens its control service and console. */
function createShop({ key }) {
  const app = express();

  // Operators' traffic comes before requestLogger, so that it is not logged.
  app.use('/logweir', controlHandler({ key }));
  app.get('/metrics', metricsHandler());
  app.post('/database/break', (req, res) => res.json(database.setBroken(true)));
  app.post('/database/repair', (req, res) => res.json(database.setBroken(false)));
  app.post('/payments/break', (req, res) => res.json(payments.setDown(true)));
  app.post('/payments/repair', (req, res) => res.json(payments.setDown(false)));

  app.use(requestLogger());
  app.use(express.json());
  app.use((req, res, next) => {
    addContext({ customer: req.get('X-Customer') });
    next();
  });

  app.get('/orders/:id', async (req, res) => {
    orders.debug('looking up order', { id: req.params.id });
    res.json(await database.query('SELECT * FROM orders WHERE id = $1', req.params.id));
  });

  app.post('/orders', async (req, res) => {
    const { item = 'tea', quantity = 1, password } = req.body ?? {};
    const order = await database.query('INSERT INTO orders VALUES ($1, $2)', item, quantity);
    // A careless line, which redact() saves.
    orders.info('order placed', { item, quantity, password });
    res.status(201).json(order);
  });

  app.post('/payments', (req, res) => res.json(payments.charge(req.body)));

  app.get('/search', (req, res) => {
    for (let shelf = 1; shelf <= 1000; shelf++) search.info('shelf searched', { shelf });
    res.json([]);
  });

  app.use(errorLogger());
  app.use((error, req, res, next) => {
    if (res.headersSent) return next(error);
    res.status(error.status ?? 500).json({ error: error.message, request_id: res.get('X-Request-Id') });
  });

  return app;
}

module.exports = { createShop };
