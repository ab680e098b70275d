import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseLines, startNode } from '../support/processes.js';
import { LONG, project } from './support.js';

const SECRET = 'Zq9x-made-up-7';
const FILES = ['library-errors.mjs', 'database-mocks.mjs'];

/** Whether the secret is anywhere in a value, as text or as base64. */
function holdsSecret(value) {
  if (typeof value === 'string') return value.includes(SECRET) || Buffer.from(value, 'base64').includes(SECRET);
  return typeof value === 'object' && value !== null && Object.entries(value).flat().some(holdsSecret);
}

const framesOf = ({ err }) => err.stack?.match(/\n {4}at .*/g);

describe("redact, on real libraries' errors,", function () {
  this.timeout(LONG);
  let plain, redacted;

  before(async () => {
    const cwd = project(
      Object.fromEntries(FILES.map((name) => [name, readFileSync(join(__dirname, 'fixtures', name), 'utf8')])),
    );
    const { code, stdout, stderr } = await startNode([FILES[0], SECRET], { cwd, timeout: 120_000 }).done;
    assert.equal(code, 0, stderr);
    [plain, redacted] = [0, 1].map((side) => parseLines(stdout).filter((_, index) => index % 2 === side));
  });

  it('hides the secret that most of them hold', () => {
    assert.ok(plain.filter(holdsSecret).length > 40);
    assert.deepEqual(redacted.filter(holdsSecret), []);
  });

  it('keeps every frame of their stacks, and the parameters that are no secret', () => {
    assert.deepEqual(redacted.map(framesOf), plain.map(framesOf));
    assert.deepEqual(redacted.find(({ name }) => name === 'typeorm').err.parameters, ['ann', '[Redacted]']);
  });
});
