const START = Date.UTC(2025, 0, 1);

/** A contender for `simulate`. It is handed the package, so that a test can give it the source and not the build. */
function logweir({ createRegistry, Level }, config) {
  return (clock, score) => {
    const decoder = new TextDecoder();
    const sink = {
      write(bytes, entry) {
        if (entry.level !== Level.debug && entry.origin !== 'notice') return;
        const line = JSON.parse(decoder.decode(bytes));
        if (line.level === 'debug') score.debugLine(line.request_id, line.step);
        else if (line.msg === 'verbosity raised') score.raised(line.target);
      },
    };
    const troubles = [];
    const logs = createRegistry({
      ...config,
      clock: () => START + clock(),
      outputs: [{ to: sink, format: 'json' }],
      onError: (error) => troubles.push(error),
      env: false,
    });
    const loggers = {};
    return {
      open(id) {
        const scope = logs.openScope({ request_id: id }, { logger: 'http' });
        return {
          log: (level, name, message, fields) =>
            scope.run(() => (loggers[name] ??= logs.getLogger(name))[level](message, fields)),
          end({ method, route, statusCode, duration }) {
            const failed = statusCode >= 500;
            const fields = { method, route, status_code: statusCode, duration_ms: duration };
            scope.logger.log(failed ? Level.error : Level.info, 'request', fields);
            scope.end({ failed, method, route, statusCode });
          },
        };
      },
      async close() {
        await logs.shutdown();
        if (troubles.length > 0) throw troubles[0];
      },
    };
  };
}

module.exports = { logweir };
