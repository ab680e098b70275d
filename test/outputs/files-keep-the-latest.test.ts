import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { file } from '../../src/outputs/index.js';
import { START } from '../support/logs.js';
import { tempFolder } from '../support/processes.js';
import { cleaningUp, numbersIn, range, readLog, writingTo } from './support.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

describe('the retention of rotated files', () => {
  const later = cleaningUp();
  let folder;
  const rotated = () =>
    fs
      .readdirSync(folder)
      .filter((name) => name !== 'app.log')
      .sort();
  const numbers = () =>
    fs
      .readdirSync(folder)
      .flatMap((name) => numbersIn(readLog(join(folder, name))))
      .sort((a, b) => a - b);
  const touch = (name, time) => fs.utimesSync(join(folder, name), time / 1000, time / 1000);

  function plant(suffix, text = '{}\n', time = START) {
    fs.writeFileSync(join(folder, `app.log.${suffix}`), text);
    touch(`app.log.${suffix}`, time);
  }

  /** One run of a program, in which each line gets a file to itself. */
  function run(rotate, lines = [], time = START) {
    const sink = file(join(folder, 'app.log'), { sync: true, rotate: { size: 1, ...rotate } });
    const { log, logs, errors } = writingTo(sink, later, { clock: () => time });
    for (const n of lines) log.info('line', { n });
    assert.deepEqual(errors, []);
    return logs.shutdown();
  }

  beforeEach(() => {
    const zone = process.env.TZ;
    later(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));
    process.env.TZ = 'UTC';
    folder = tempFolder();
  });

  it('keeps the latest, whatever happens to `every`, the clock, the time zone and the times of the files', () => {
    const offset = fc.constantFrom(0, HOUR, -HOUR, DAY, -DAY, 3 * DAY, 4000 * DAY, -START + DAY);
    const step = fc.record({
      every: fc.constantFrom('hour', 'day', undefined),
      zone: fc.constantFrom('UTC', 'Pacific/Kiritimati', 'Pacific/Pago_Pago'),
      clock: offset,
      touched: fc.option(offset),
      lines: fc.integer({ min: 1, max: 5 }),
    });
    const check = async (steps) => {
      folder = tempFolder();
      let next = 0;
      for (const { every, zone, clock, touched, lines } of steps) {
        process.env.TZ = zone;
        if (touched !== null) fs.readdirSync(folder).forEach((name, at) => touch(name, START + touched - at * 1000));
        await run({ every, keep: 3 }, range(lines, next), START + clock);
        next += lines;
        assert.deepEqual(numbers(), range(next).slice(-4));
      }
    };
    return fc.assert(fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 8 }), check), { seed: 1, numRuns: 60 });
  });

  it('goes on under a date that is a little ahead, until the clock has caught up', async () => {
    plant('2026-01-02T05.0003');
    await run({}, [0, 1]);
    await run({}, [2], START + 2 * DAY);
    assert.deepEqual(rotated(), [
      'app.log.2026-01-02T05.0003',
      'app.log.2026-01-02T05.0004',
      'app.log.2026-01-03.0001',
    ]);
  });

  it('uses the true date beside one that is far ahead, and leaves that name as it is', async () => {
    plant('2036-01-01.0003');
    await run({}, [0, 1]);
    await run({}, [2], START + DAY);
    assert.deepEqual(rotated(), [
      'app.log.2026-01-01.1000001',
      'app.log.2026-01-02.1000001',
      'app.log.2036-01-01.0003',
    ]);
  });

  for (const gzip of [false, true]) {
    it(`holds its bound while a job never yields (gzip: ${gzip})`, () => {
      const { emit } = writingTo(file(join(folder, 'app.log'), { rotate: { size: '16KB', keep: 2, gzip } }), later);
      for (let round = 0; round < 10; round++) {
        emit(2000);
        assert.equal(rotated().length, 2);
      }
    });
  }

  it('removes by age while a job never yields', () => {
    const sink = file(join(folder, 'app.log'), { sync: true, rotate: { every: 'hour', maxAge: '90m' } });
    const { emit, advance } = writingTo(sink, later);
    for (let hour = 0; hour < 10; hour++, advance(HOUR)) emit();
    assert.deepEqual(numbers(), [7, 8, 9]);
  });

  it('judges the age of a file whose time was reset by its name, and of one from the future by the next', async () => {
    plant('2025-11-01.0001', '{}\n', 0);
    plant('2025-12-01.0001', '{}\n', START + 4000 * DAY);
    plant('2025-12-02.0001', '{}\n', START - 29 * DAY);
    plant('2025-12-30.0001', '{}\n', 0);
    plant('2025-12-31.0001', '{}\n', START + 4000 * DAY);
    await run({ maxAge: '7d' });
    assert.deepEqual(rotated(), ['app.log.2025-12-30.0001', 'app.log.2025-12-31.0001']);
  });

  for (const rotate of [{}, { keep: 2 }]) {
    it(`removes what interrupted work left, at once, and keeps none of it in place of a file (keep: ${rotate.keep})`, () => {
      for (const suffix of ['0001', '0002', '0002.gz.a1.tmp', '0002.gz.b2.tmp', '0003.gz.c3.tmp']) {
        plant(`2025-12-31.${suffix}`);
      }
      plant('2025-12-31.0004', '', Date.now() - HOUR);
      void run(rotate);
      assert.deepEqual(rotated(), ['app.log.2025-12-31.0001', 'app.log.2025-12-31.0002']);
    });
  }

  it('leaves a name that another process has just claimed, and does not count it', async () => {
    plant('2025-12-31.0001');
    plant('2025-12-31.0002', '', Date.now());
    await run({ keep: 1 });
    assert.deepEqual(rotated(), ['app.log.2025-12-31.0001', 'app.log.2025-12-31.0002']);
  });
});
