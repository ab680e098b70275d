const { once } = require('node:events');
const { Agent, request } = require('node:http');

const TIMEOUT = 30_000;
const agent = new Agent({ keepAlive: true, timeout: 2000 });
const ORDER = JSON.stringify({ item: 'tea', quantity: 2, password: 'hunter2' });

async function send(url, method = 'GET', body = undefined) {
  const options = {
    method,
    agent,
    headers: { 'Content-Type': 'application/json' },
    signal: AbortSignal.timeout(TIMEOUT),
  };
  const [response] = await once(request(url, options).end(body), 'response');
  await once(response.resume(), 'end');
}

/** Keeps `clients` requests in flight for a time, and says how many were answered. Every path is a new one. */
async function applyLoad(url, milliseconds, clients) {
  const end = performance.now() + milliseconds;
  let sent = 0;
  async function client() {
    while (performance.now() < end) {
      const count = sent++;
      const id = `${Math.round(end)}-${count}`;
      if (count % 500 === 0) await send(`${url}/search`);
      else if (count % 20 === 0) await send(`${url}/missing/${id}`);
      else if (count % 4 === 0) await send(`${url}/orders`, 'POST', ORDER);
      else await send(`${url}/orders/${id}`);
    }
  }
  await Promise.all(Array.from({ length: clients }, client));
  return sent;
}

module.exports = { applyLoad, send };
