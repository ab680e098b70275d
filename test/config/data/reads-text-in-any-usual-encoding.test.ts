import assert from 'node:assert/strict';
import { decodeStream, decodeText } from '../../../src/config/data/encoding.js';
import { ENCODINGS } from '../support.js';

const TEXT = '{"city":"Zürich 東京 🌊"}\r\n';

async function streamed(bytes, size) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  let text = '';
  for await (const piece of decodeStream(chunks(), 'in')) text += piece;
  return text;
}

describe('text in any usual encoding', () => {
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`is read from ${name}, whole or in pieces of any size`, async () => {
      for (const text of [TEXT, '1', '{}', '']) {
        assert.equal(decodeText(encode(text), 'in'), text);
        for (const size of [1, 2, 3, 5, 1000]) assert.equal(await streamed(encode(text), size), text);
      }
    });
  }

  it('is refused at the first byte of a code page', () => {
    const bytes = Buffer.from('{\r\n "city": "Zürich" }', 'latin1');
    assert.throws(() => decodeText(bytes, 'a.json'), /a\.json:2:12: the bytes here are not valid UTF-8; save it as/);
  });

  it('is refused when it ends inside a character, or is UTF-32', () => {
    assert.throws(() => decodeText(Buffer.from('ab東').subarray(0, 4), 'a'), /a:1:3: .* not valid UTF-8/);
    assert.throws(() => decodeText(Buffer.from('\ufeffab', 'utf16le').subarray(0, 5), 'a'), /a:1:2: .* UTF-16LE/);
    assert.throws(() => decodeText(Buffer.from('fffe00007b000000', 'hex'), 'a'), /a is in UTF-32/);
  });

  it('goes on after a bad byte in a stream, and is not misled by leading zeros', async () => {
    assert.equal(await streamed(Buffer.from('one\xff\ntwo\n', 'latin1'), 3), 'one\ufffd\ntwo\n');
    const truncated = `${'\0'.repeat(33)}{"msg":"hello"}\n`;
    assert.equal(await streamed(Buffer.from(truncated), 1000), truncated);
  });
});
