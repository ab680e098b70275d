const { AsyncLocalStorage } = require('node:async_hooks');
const { configureSync, fingersCrossed, getLogger, resetSync, withContext } = require('@logtape/logtape');

/**
 * A contender for `simulate`: `fingersCrossed` with a buffer for each request, which the request's last line flushes or
 * discards, as in the example of `bufferAction`. That frees every buffer, so it needs no limit or timer that could lose one.
 */
function logtape(clock, score) {
  const count = ({ level, properties }) => {
    if (level === 'debug') score.debugLine(properties.request_id, properties.step);
  };
  const buffered = fingersCrossed(count, {
    bufferLevel: 'debug',
    isolateByContext: { keys: ['request_id'] },
    bufferAction({ properties: { status_code: status } }) {
      if (status === undefined) return undefined;
      return status >= 500 ? 'flush' : 'discard';
    },
  });
  const troubles = [];
  configureSync({
    sinks: { buffered, troubles: (record) => troubles.push(record) },
    loggers: [
      { category: 'shop', lowestLevel: 'debug', sinks: ['buffered'] },
      { category: 'http', lowestLevel: 'debug', sinks: ['buffered'] },
      { category: ['logtape', 'meta'], lowestLevel: 'warning', sinks: ['troubles'] },
    ],
    contextLocalStorage: new AsyncLocalStorage(),
  });
  const loggers = {};
  return {
    open(id) {
      const log = (level, name, message, fields) =>
        withContext({ request_id: id }, () => (loggers[name] ??= getLogger(name.split('.')))[level](message, fields));
      return {
        log,
        end({ method, route, statusCode, duration }) {
          const fields = { method, route, status_code: statusCode, duration_ms: duration };
          log(statusCode >= 500 ? 'error' : 'info', 'http', 'request', fields);
        },
      };
    },
    close() {
      resetSync();
      if (troubles.length > 0) throw new Error(troubles[0].message.join(''));
    },
  };
}

module.exports = { logtape };
