// An Express server with one request logger or none. It tells its parent its port, and its CPU time when asked.
const project = require('../project.js');
const { logweir, pinoBuffer } = require('./contenders.js');

const [name, path, prepared] = process.argv.slice(2);

const LOGGERS = {
  none: () => ({ flush() {} }),
  logweir: () => ({ ...logweir(path), middleware: project('logweir/express').requestLogger() }),
  'pino-http'() {
    const destination = prepared ? pinoBuffer(path) : require('pino').destination(path);
    return { middleware: require('pino-http')({}, destination), flush: () => destination.flushSync() };
  },
};

const { middleware, flush } = LOGGERS[name]();
const app = project('express')();
// What requestLogger does first up to Node 22, which speeds Express itself up. For a second comparison the others get
// that too, and pino-http a buffer.
if (prepared && parseInt(process.versions.node) <= 22) {
  app.use((req, res, next) => {
    const [{ url }, { sendDate }] = [req, res];
    delete req.url;
    delete res.sendDate;
    req.url = url;
    res.sendDate = sendDate;
    next();
  });
}
if (middleware) app.use(middleware);
app.get('/orders/:id', (req, res) => res.json({ id: req.params.id }));
const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));

process.on('message', async () => {
  await flush();
  const { user, system } = process.cpuUsage();
  process.send(user + system);
});
process.on('disconnect', () => process.exit());
