import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runCommand, tempFolder } from '../../support/processes.js';

describe('a replay', () => {
  it('puts nothing in the metrics of the configuration that it tries', async () => {
    const config = join(tempFolder(), 'config.js');
    writeFileSync(
      config,
      `const load = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
      const meterProvider = { getMeter: () => console.error('asked for a meter') };
      const { otelMetrics, traceContext } = load('logweir/otel');
      module.exports = { middleware: [traceContext(), otelMetrics({ meterProvider }), load('logweir/prometheus').prometheusMetrics()] };
      process.on('exit', () => console.error('metrics:', load('prom-client').register.getMetricsAsArray().length));`,
    );
    const input = '{"time":"2026-01-01T00:00:00Z","level":"error","logger":"shop.db","msg":"x"}\n';
    const { code, stdout, stderr } = await runCommand(['replay', '-', '--config', config], { input });
    assert.deepEqual([code, stderr], [0, 'metrics: 0\n']);
    assert.match(stdout, /shop\.db/);
  });
});
