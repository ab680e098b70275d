const { createReadStream, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { createGunzip } = require('node:zlib');

/** The lines that one destination got, told apart by their numbers. */
class Tally {
  found = 0;
  repeated = 0;
  unreadable = 0;
  /** Lines that say `request`. */
  requests = 0;
  #seen = new Uint8Array(2 ** 20);

  add(line) {
    const { seq, msg } = parse(line);
    if (!Number.isInteger(seq)) return void this.unreadable++;
    while (seq >= this.#seen.length) this.#seen = Buffer.concat([this.#seen], this.#seen.length * 2);
    if (this.#seen[seq]) return void this.repeated++;
    this.#seen[seq] = 1;
    this.found++;
    if (msg === 'request') this.requests++;
  }
}

function parse(line) {
  try {
    return JSON.parse(line);
  } catch {
    return {};
  }
}

/** Reads every file in a folder, compressed or not. */
async function tallyFiles(folder) {
  const tally = new Tally();
  const names = readdirSync(folder);
  for (const name of names) {
    const bytes = createReadStream(join(folder, name));
    const input = name.endsWith('.gz') ? bytes.pipe(createGunzip()) : bytes;
    for await (const line of createInterface({ input })) tally.add(line);
  }
  return Object.assign(tally, { count: names.length });
}

module.exports = { Tally, tallyFiles };
