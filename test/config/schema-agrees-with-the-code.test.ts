import assert from 'node:assert/strict';
import Ajv from 'ajv';
import schema from '../../config.schema.json';
import { DATA_KEYS } from '../../src/config/data/keys.js';
import { readSettings } from '../../src/config/data/settings.js';
import { buildSettings } from '../../src/config/settings.js';
import { UNCONFIGURED } from '../../src/engine/settings.js';
import { SHIPPED_FORMATS } from '../../src/formats/named.js';

const VALUES = [
  ...['SIGTERM', 'sigusr2', 'SIGKILL'],
  ...[null, true, false, 'True', ' false', 0, 20, 100, 101, -1, 1.5, '7', '101', '', ' ', 'x', [], [1], {}],
  ...['debug', 'DEBUG', 'Wrn', 'warning', 'silent', 'all', 'upper', 'Short', 'full', 'ISO', 'seconds', 'text', 'right'],
];

const output = (options) => ({ outputs: [{ to: 'stdout:', ...options }] });
const format = (options) => output({ format: { name: 'json', ...options } });
const column = (options) => format({ name: 'table', columns: [{ key: 'msg', ...options }] });
const each = (keys, place) => keys.map((key) => (value) => place({ [key]: value }));

/** Each place in a file where a value can stand, with a key that does not exist at every depth. */
const PLACES = [
  ...each([...DATA_KEYS, 'middleware', 'other'], (settings) => settings),
  ...each(['audit', 'level', ''], (labels) => ({ labels })),
  ...each(['shop.*', ''], (loggers) => ({ loggers })),
  ...each(['level', 'labels', 'fields', 'middleware'], (options) => ({ loggers: { shop: options } })),
  (value) => ({ outputs: [value] }),
  (value) => ({ shutdownOn: [value] }),
  ...each(['to', 'level', 'maxLevel', 'loggers', 'other'], output),
  ...each(['keys', 'level', 'color', 'time', 'durations', 'caller', 'lineEnding', 'other'], format),
  ...each(['message', 'other'], (keys) => format({ keys })),
  ...each(['columns', 'rest'], (options) => format({ name: 'table', ...options })),
  ...each(['key', 'width', 'align', 'other'], column),
];

function codeAccepts(settings) {
  try {
    buildSettings({ ...readSettings(JSON.stringify(settings), 'file').config, env: false }, UNCONFIGURED);
    return true;
  } catch (error) {
    assert.equal(error.name, 'ConfigError', `${JSON.stringify(settings)}: ${error.stack}`);
    return false;
  }
}

describe('the JSON Schema', () => {
  const schemaAccepts = new Ajv({ strict: true }).compile(schema);

  it('gives the verdict of the code on every kind of value in every place', () => {
    // A format takes null for an option that is left out, which an editor need not suggest.
    const files = PLACES.flatMap((place) => VALUES.map(place)).filter(
      (file) => !/"format".*null/.test(JSON.stringify(file)),
    );
    const differing = files.filter((settings) => schemaAccepts(settings) !== codeAccepts(settings));
    assert.deepEqual(
      differing.map((settings) => JSON.stringify(settings)),
      [],
    );
    assert.ok(files.filter(codeAccepts).length > 200);
  });

  it('knows every setting, and every format with its options', () => {
    assert.deepEqual(Object.keys(schema.properties), ['$schema', ...DATA_KEYS]);
    assert.deepEqual(schema.definitions.formatName.examples.toSorted(), Object.keys(SHIPPED_FORMATS).sort());
    const options = Object.values(SHIPPED_FORMATS).flatMap((make) => {
      let listed;
      assert.throws(
        () => make({ unknown: 1 }),
        ({ message }) => Boolean((listed = message.split('the options are ')[1])),
      );
      return listed.split(', ');
    });
    assert.deepEqual(
      Object.keys(schema.definitions.format.properties).sort(),
      [...new Set(['name', ...options])].sort(),
    );
  });

  it('offers only examples that work', () => {
    const { properties, definitions } = schema;
    for (const settings of [
      { $schema: './config.schema.json', levels: properties.levels.examples[0] },
      ...definitions.output.properties.to.examples.map((to) => output({ to })),
      ...definitions.formatName.examples.map((name) => output({ format: name })),
    ]) {
      assert.deepEqual([schemaAccepts(settings), codeAccepts(settings)], [true, true], JSON.stringify(settings));
    }
  });
});
