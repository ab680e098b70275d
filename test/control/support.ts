import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { controlClient, serveControl } from '../../src/control/index.js';
import { setUp, START } from '../support/logs.js';

export const KEY = 'a key that is long enough';

/** Call it inside a `describe`. Whatever its functions start is closed after each test. */
export function servers() {
  const closers = [];
  afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

  return {
    /** A service on an isolated registry with a manual clock, and its client. */
    async service(config = {}, options = {}) {
      const world = setUp(config);
      const { url, close } = await serveControl({ key: KEY, logs: world.logs, ...options });
      closers.push(close);
      return { ...world, url, close, client: controlClient({ url, key: KEY }) };
    },

    /** The address of a loopback server for any listener. */
    async listen(listener) {
      const server = createServer(listener).listen(0, '127.0.0.1');
      closers.push(() => {
        server.close().closeAllConnections();
        return once(server, 'close');
      });
      await once(server, 'listening');
      return `http://127.0.0.1:${server.address().port}`;
    },
  };
}

/** An envelope made as the manual says, with none of the package's code. */
export function seal(content, key = KEY) {
  const payload = Buffer.from(typeof content === 'string' ? content : JSON.stringify(content));
  return { payload: payload.toString('base64'), signature: createHmac('sha256', key).update(payload).digest('base64') };
}

export function unseal({ payload }) {
  return JSON.parse(Buffer.from(payload, 'base64').toString());
}

/** Each call has a connection of its own, so a cluster hands it to the next worker. */
export function post(url, body) {
  const headers = { 'content-type': 'application/json', connection: 'close' };
  return fetch(url, { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) });
}

/** The JSON-RPC answer to an envelope. */
export async function send(url, envelope) {
  return unseal(await (await post(url, envelope)).json()).rpc;
}

/** An envelope that the service at `url` will admit, unless `stamp` spoils it. */
export async function request(url, rpc, stamp = {}) {
  const fresh = () => ({ time: Date.now(), nonce: randomUUID(), rpc });
  const { error } = await send(url, seal(fresh()));
  return seal({ ...fresh(), sessions: [error.data.session], ...stamp });
}

export function call(method, params = undefined, id = 1) {
  return { jsonrpc: '2.0', id, method, params };
}

/** A job of the logger `app` that logs one debug line with these fields, and then an error. */
export function failJob(logs, message, fields = {}) {
  const log = logs.getLogger('app');
  logs.withScope({}, () => {
    log.debug('working', fields);
    log.error(message);
  });
}

export function kindWith(changes = {}) {
  const counts = { count: 1, recent: 1, written: 1, withheld: 0, firstAt: START, lastAt: START };
  return { id: 'k', name: 'app: failed', reason: 'error', ...counts, ...changes };
}

/** A user's middleware that has these kinds, and this story for each. */
export function ownRecorder(kinds, lines = undefined) {
  return { name: 'own', start: () => undefined, failures: () => ({ stories: {}, kinds }), story: () => lines };
}
