// The shop's own traffic.
const { setTimeout: pause } = require('node:timers/promises');

/** The customer who browses in the background. */
const REGULAR = 'regular';

let visits = 0;

/** Sends one request, with `json` as its body if there is one, and gives the response's text. */
async function visit(url, { json, headers, method = json ? 'POST' : 'GET' } = {}) {
  const response = await fetch(url, {
    method,
    body: json && JSON.stringify(json),
    // The shop keeps an id that it is given, and these are easier to read than the UUIDs that it would make.
    headers: { 'X-Request-Id': `r${++visits}`, 'Content-Type': 'application/json', ...headers },
  });
  return response.text();
}

/** Sends `count` requests as the regular customer, whose lines are not shown. */
async function crowd(count, url, options) {
  for (let sent = 0; sent < count; sent++) await visit(url, { ...options, headers: { 'X-Customer': REGULAR } });
}

/** Makes two requests a second until `signal` aborts, so that the console always has something to show. */
async function keepBrowsing(url, signal) {
  const headers = { 'X-Customer': REGULAR };
  for (let count = 1; !signal.aborted; count++) {
    if (count % 5 === 0) await visit(`${url}/orders`, { headers, json: { item: 'biscuits' } });
    else await visit(`${url}/orders/${count}`, { headers });
    await pause(500);
  }
}

module.exports = { crowd, keepBrowsing, REGULAR, visit };
