import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { Document } from '../../../src/cli/input/documents.js';
import { TRACE } from '../../formats/support.js';
import { ROOT, startNode } from '../../support/processes.js';
import { at, entry } from '../replay/support.js';
import { folderWith, json, LATER, lines, millis, read, STORY, told, TOLD } from './support.js';

const nanos = ({ time }) => `${Date.parse(time)}000000`;
const otlpScope = (name, entries) => ({
  scope: { name },
  logRecords: entries.map((it) => ({
    timeUnixNano: nanos(it),
    severityNumber: { info: 9, warn: 13, error: 17 }[it.level],
    body: { stringValue: it.msg },
  })),
});
const stream = (entries) => ({ stream: { app: 'shop' }, values: entries.map((it) => [nanos(it), json(it)]) });
const events = STORY.map((it) => ({ timestamp: millis(60), message: json(it) }));
const [ONE, TWO, THREE] = STORY;

const DOCUMENTS = {
  'a list of entries': STORY,
  'a list of lines': STORY.map(json),
  'aws logs filter-log-events': { events, searchedLogStreams: [], nextToken: 'a' },
  'aws logs get-query-results': {
    results: STORY.toReversed().map((it) => [
      { field: '@timestamp', value: '2026-01-01 00:01:00.000' },
      { field: '@message', value: json(it) },
    ]),
    status: 'Complete',
  },
  "a CloudWatch subscription's batch": { subscriptionFilters: ['a'], logEvents: events },
  'Log Analytics': {
    tables: [
      { columns: [{ name: 'TimeGenerated' }, { name: 'LogMessage' }], rows: STORY.map((it) => [LATER, json(it)]) },
    ],
  },
  "Loki's streams": {
    status: 'success',
    data: { result: [stream([]), stream([THREE, ONE]), stream([TWO])], stats: {} },
  },
  "Elasticsearch's hits": { took: 1, hits: { total: {}, hits: [TWO, THREE, ONE].map((_source) => ({ _source })) } },
  OTLP: {
    resourceLogs: [
      { resource: {}, scopeLogs: [otlpScope('shop.db', [ONE]), otlpScope('none', []), otlpScope('shop.db', [THREE])] },
      { resource: {}, scopeLogs: [otlpScope('shop.db', [TWO])] },
    ],
  },
};

describe('reading a log: lists and indented JSON', () => {
  for (const [name, document] of Object.entries(DOCUMENTS)) {
    it(`reads ${name}, compact or indented`, async () => {
      for (const indent of [0, 2, '\t']) assert.deepEqual(await told(JSON.stringify(document, null, indent)), TOLD);
    });
  }

  it('reads objects that are indented, or joined with nothing between them', async () => {
    const indented = await read(lines(STORY.map((it) => JSON.stringify(it, null, 2))));
    assert.deepEqual([indented.told, indented.items.map(({ line }) => line)], [TOLD, [1, 7, 13]]);
    assert.deepEqual(await told(STORY.map(json).join('')), TOLD);
    assert.deepEqual(await told(events.map((it) => json({ logEvents: [it] })).join('')), TOLD);
  });

  it('keeps a list that is a field of an indented entry', async () => {
    const given = { data: [1, 2], events: [], items: [{ id: 1 }] };
    const input = [
      { ...given, ...ONE },
      { ...TWO, events },
    ].map((it) => JSON.stringify(it, null, 1));
    assert.deepEqual((await read(lines(input))).fields, [given, { events }]);
  });

  it("gives an OTLP record its attributes, error, trace and resource's service", async () => {
    const pair = (key, value) => ({ key, value });
    const attributes = [
      pair('n', { intValue: '7' }),
      pair('user', { kvlistValue: { values: [pair('ids', { arrayValue: { values: [{ boolValue: true }] } })] } }),
      pair('exception.type', { stringValue: 'Error' }),
      pair('exception.message', { stringValue: 'closed' }),
    ];
    const record = {
      observedTimeUnixNano: nanos(ONE),
      attributes,
      traceId: TRACE.trace_id,
      spanId: TRACE.span_id,
      flags: 1,
    };
    const resource = { attributes: [pair('service.name', { stringValue: 'shop' })] };
    const result = await read(json({ resourceLogs: [{ resource, scopeLogs: [{ logRecords: [record] }] }] }));
    assert.deepEqual(result.told, [`${at(0)} info undefined `]);
    assert.deepEqual(result.fields, [
      { ...TRACE, service: 'shop', n: 7, user: { ids: [true] }, err: { type: 'Error', message: 'closed' } },
    ]);
  });

  it('loses no entry to a torn line or to text with brackets, and keeps that text as it was', async () => {
    const texts = ['{"level":"info","ids":[', '{"level":"info","user":', '{"a":1,', '{"cut', '[nodemon] go', '[', '{'];
    for (const text of [...texts, '{\n  a: 1\n}', '[\n  x\n]']) {
      const { items, records } = await read(lines([ONE, text, TWO, THREE]));
      assert.deepEqual(
        records.map(({ message }) => message),
        STORY.map(({ msg }) => msg),
        text,
      );
      assert.equal(items.flatMap(({ found }) => found.text ?? []).join('\n'), text);
    }
  });

  it('reads a list up to where it breaks off, and says so', async () => {
    const text = JSON.stringify({ events }, null, 2);
    assert.deepEqual(await told(text.slice(0, -40)), [
      ...TOLD.slice(0, 2),
      '11: the JSON list breaks off',
      '13: not a JSON object',
    ]);
    assert.deepEqual(await told(json(STORY).slice(0, -1)), [...TOLD, '1: the JSON list breaks off']);
    assert.deepEqual([await told('[]'), await told('{\n"events": []\n}')], [[], []]);
  });

  it('skips an element that is too long', async () => {
    const long = { ...TWO, a: [{ b: 'x'.repeat(9e6) }] };
    assert.deepEqual(await told(json([ONE, long, THREE])), [TOLD[0], '1: longer than 4 MiB', TOLD[2]]);
  });

  it('finds the same elements wherever the pieces of a long line end', () => {
    const check = (values, ends) => {
      const text = json(values.map((value) => ({ value })));
      const stops = [0, ...ends.map((end) => end % text.length).sort((a, b) => a - b), text.length];
      const document = new Document(() => false);
      const cuts = stops.slice(1).flatMap((end, index, all) => {
        const piece = index === all.length - 1 ? 'last' : 'earlier';
        return document.push({ number: 1, text: text.slice(stops[index], end), piece });
      });
      assert.deepEqual(
        cuts.flatMap((cut) => JSON.parse(cut.json)),
        JSON.parse(text),
      );
    };
    fc.assert(fc.property(fc.array(fc.jsonValue()), fc.array(fc.nat(), { maxLength: 30 }), check), {
      seed: 15,
      numRuns: 300,
    });
  });

  it('streams a list that is larger than the memory it has', async () => {
    const many = Array.from({ length: 6000 }, (_, index) => entry(index, 'debug', 'app', 'x'.repeat(12_000)));
    const cwd = folderWith({ 'list.json': json({ entries: many }) });
    const args = ['--max-old-space-size=64', join(ROOT, 'dist/src/cli/main.js'), 'replay', 'list.json', '--json'];
    const { code, stdout } = await startNode(args, { cwd }).done;
    assert.deepEqual([code, JSON.parse(stdout).read.debug], [0, many.length]);
  });
});
