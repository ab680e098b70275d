const { once } = require('node:events');
const { createServer } = require('node:http');
const { gunzipSync } = require('node:zlib');
const { Tally } = require('./tally');

/** Takes batches of JSON lines on loopback. It can be stopped in mid-request, and comes back on the same port. */
class Collector {
  tally = new Tally();
  #port = 0;
  #server = createServer((req, res) => {
    const chunks = [];
    req.on('data', (chunk) => chunks.push(chunk));
    req.on('end', () => {
      const body = Buffer.concat(chunks);
      const text = String(req.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body);
      for (const line of text.split('\n')) if (line !== '') this.tally.add(line);
      res.end();
    });
  });

  get url() {
    return `http://127.0.0.1:${this.#port}/logs`;
  }

  async start() {
    await once(this.#server.listen(this.#port, '127.0.0.1'), 'listening');
    this.#port = this.#server.address().port;
  }

  async stop() {
    if (!this.#server.listening) return;
    this.#server.close().closeAllConnections();
    await once(this.#server, 'close');
  }
}

module.exports = { Collector };
