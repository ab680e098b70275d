import { ConfigError, messageOf } from '../../util/errors.js';
import { ControlError } from '../protocol/errors.js';
import { BAD_SIGNATURE, isEnvelope, type Envelope } from '../protocol/wire.js';

/** Posts envelopes to one URL, and turns network failures into readable errors. */
export class Transport {
  /** The address without credentials or query, for messages. */
  readonly name: string;
  private readonly url: URL;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(
    address: string | URL,
    private readonly timeout: number,
  ) {
    const url = (this.url = toUrl(address));
    if (url.username !== '' || url.password !== '') {
      this.headers.authorization = `Basic ${btoa(unescapeBytes(`${url.username}:${url.password}`))}`;
      url.username = url.password = '';
    }
    this.name = url.origin + (url.pathname === '/' ? '' : url.pathname);
  }

  async post(envelope: Envelope): Promise<Envelope> {
    const { status, text } = await this.send(JSON.stringify(envelope));
    const body = parse(text);
    if (status === 200 && isEnvelope(body)) return body;
    if (status === 401 && (Object(body) as { error?: unknown }).error === BAD_SIGNATURE) {
      throw new ControlError('wrong-key', `wrong key: ${this.name} does not accept it`);
    }
    if (status === 413) throw new ControlError('too-large', `the request is too large for ${this.name}`);
    throw new ControlError('bad-response', `no control service answers at ${this.name} (HTTP ${String(status)})`);
  }

  private async send(body: string): Promise<{ status: number; text: string }> {
    const signal = AbortSignal.timeout(this.timeout);
    try {
      const response = await fetch(this.url, {
        method: 'POST',
        headers: this.headers,
        body,
        redirect: 'manual',
        signal,
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const late = `${this.name} did not answer within ${String(this.timeout / 1000)} s`;
      throw new ControlError('unreachable', signal.aborted ? late : this.explain(error));
    }
  }

  private explain(error: unknown): string {
    const cause = (Object(error) as { cause?: unknown }).cause ?? error;
    const { code } = Object(cause) as { code?: unknown };
    if (code === 'ECONNREFUSED') return `nothing is listening at ${this.name}`;
    const reason = messageOf(cause);
    const blocked = 'fetch and browsers keep this port for another protocol; serve on a different one';
    return `cannot reach ${this.name}: ${reason === 'bad port' ? blocked : reason}`;
  }
}

/** `host:port` alone means HTTP. The error does not show the text, which may hold a password. */
function toUrl(address: unknown): URL {
  const text = typeof address === 'string' || address instanceof URL ? String(address).trim() : '';
  const whole = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(whole) && URL.canParse(whole)) return new URL(whole);
  throw new ConfigError('the url of the control service must be such as http://127.0.0.1:9230 or https://host/path');
}

function unescapeBytes(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
