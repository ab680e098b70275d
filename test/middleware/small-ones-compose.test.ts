import assert from 'node:assert/strict';
import {
  adaptive,
  fields,
  filter,
  fromLoggers,
  hasLabel,
  labelAtLeast,
  labelAtMost,
  sample,
  when,
} from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { refuses, statusOf, times } from './support.js';

describe('filter', () => {
  it('drops and counts what its predicate refuses, but no notice', () => {
    const { logs, log, lines } = setUp({ middleware: [filter((entry) => entry.get('keep') === true)] });
    log.info('kept', { keep: true });
    log.error('dropped');
    logs.override('db', { level: 'debug' });
    assert.deepEqual(
      lines().map(({ msg }) => msg),
      ['kept', 'override applied'],
    );
    assert.deepEqual([logs.stats().dropped, statusOf(logs, 'filter')], [{ filter: 1 }, { dropped: 1 }]);
  });

  it('loses nothing to a predicate that throws', () => {
    const { log, messages, errors } = setUp({ middleware: [filter(() => assert.fail('broken'))] });
    log.info('kept');
    assert.deepEqual([messages(), errors.length], [['kept'], 1]);
  });

  refuses(filter, [['http', /filter: the predicate must be a function/]]);
});

describe('fields', () => {
  it("sets an object's fields, above the call's, and leaves the caller's object alone", () => {
    const { log, lines } = setUp({ middleware: [fields({ region: 'eu' }), fields({ zone: 1 })] });
    times(20, () => log.info('line', Object.freeze({ region: 'us', id: 7 })));
    assert.ok(lines().every(({ region, zone, id }) => region === 'eu' && zone === 1 && id === 7));
    assert.equal(lines().length, 20);
  });

  it('asks a function for each entry, which may give none', () => {
    const { log, lines } = setUp({ middleware: [fields(({ level }) => (level > 30 ? { rank: level } : undefined))] });
    log.info('plain');
    log.warn('ranked');
    assert.deepEqual(
      lines().map(({ rank }) => rank),
      [undefined, 40],
    );
  });

  refuses(fields, [['region', /fields: the argument must be an object or a function/]]);
});

describe('when', () => {
  it('runs its middleware in order for what matches, and the rest of the pipeline for all', () => {
    const mark = (letter) => (entry, next) => ((entry.message += letter), next(entry));
    const inner = when((entry) => entry.level > 30, mark('c'));
    const { logs, log, messages } = setUp({
      middleware: [when(fromLoggers('app'), mark('a'), mark('b'), inner), mark('z')],
    });
    log.info('1');
    log.warn('2');
    logs.getLogger('other').warn('3');
    assert.deepEqual(messages(), ['1abz', '2abcz', '3z']);
  });

  it('starts and closes its middleware, whose drops keep their own reason', () => {
    const middleware = [when(fromLoggers('app'), adaptive({ when: { count: 1 } }), sample({ first: 1 }))];
    const { logs, log, configure } = setUp({ middleware });
    times(3, () => (log.info('tick'), logs.getLogger('other').info('tick')));
    configure({ middleware });
    log.info('tick');
    log.error('failed');
    assert.deepEqual([logs.stats().dropped, log.enabled('debug')], [{ sample: 3 }, true]);
    configure();
    assert.equal(log.enabled('debug'), false);
  });

  it('goes on along the route of each logger that shares it', () => {
    const shared = when(() => true, fields({ seen: true }));
    const loggers = {
      a: { middleware: [shared, fields({ route: 'a' })] },
      b: { middleware: [shared, fields({ route: 'b' })] },
    };
    const { logs, lines } = setUp({ loggers });
    for (const name of 'aba') logs.getLogger(name).info('line');
    assert.deepEqual(
      lines().map(({ seen, route }) => seen && route),
      ['a', 'b', 'a'],
    );
  });

  refuses(
    (values) => when(...values),
    [
      [[{}, sample()], /when: the predicate must be a function/],
      [[() => true], /at least one middleware/],
    ],
  );
});

describe('predicates', () => {
  function accepted(predicate, change = () => undefined) {
    const loggers = { a: { labels: { v: 0 }, level: 'debug' }, b: { labels: { v: 2, '.own': 1 } } };
    const { logs, messages } = setUp({ loggers, middleware: [filter(predicate)] });
    const logAll = () => ['a', 'b', 'b.c', 'd'].forEach((name) => logs.getLogger(name).info(name));
    logAll();
    if (change(logs)) logAll();
    return messages().join(' ');
  }

  it('test whether a label is set, at least or at most a value', () => {
    assert.equal(accepted(hasLabel('v')), 'a b b.c');
    assert.equal(accepted(hasLabel('.own')), 'b');
    assert.equal(accepted(labelAtLeast('v', 2)), 'b b.c');
    assert.equal(accepted(labelAtLeast('v', 0)), 'a b b.c');
    assert.equal(accepted(labelAtMost('v', 0)), 'a');
    assert.equal(accepted(labelAtMost('level', 'debug')), 'a');
  });

  it('follow a label as it changes', () => {
    assert.equal(
      accepted(labelAtLeast('v', 3), (logs) => logs.override('d', { labels: { v: 3 } })),
      'd',
    );
  });

  it('test logger patterns', () => {
    assert.equal(accepted(fromLoggers('b,d,-b.c')), 'b d');
  });

  refuses(
    (make) => make(),
    [
      [() => hasLabel(''), /hasLabel: the label/],
      [() => labelAtLeast('v', 'high'), /labelAtLeast: the value must be a number/],
      [() => labelAtMost('level', 'loud'), /labelAtMost: the value must be a level/],
      [() => fromLoggers(''), /fromLoggers: the patterns/],
    ],
  );
});
