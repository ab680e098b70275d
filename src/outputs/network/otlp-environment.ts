import { platform } from '../../platform/index.js';
import { ConfigError, messageOf } from '../../util/errors.js';
import { readPem } from '../../util/http-client.js';
import { demand, toChoice, toCount } from '../../util/options.js';
import type { AttributeLimits } from './otlp-record.js';
import type { BatchOptions } from './http.js';
import type { TlsOptions } from './transport.js';

/** A variable that is set, and its name as an error gives it. */
interface Variable {
  readonly where: string;
  readonly text: string;
}

const PEM_FILES = { ca: 'CERTIFICATE', cert: 'CLIENT_CERTIFICATE', key: 'CLIENT_KEY' };

/** The first of these `OTEL_` variables that is not empty. */
function variable(...names: string[]): Variable | undefined {
  return names
    .map((name) => ({ where: `otlp: OTEL_${name}`, text: platform.env(`OTEL_${name}`)?.trim() ?? '' }))
    .find(({ text }) => text !== '');
}

/** A setting of the exporter. That for logs beats that for all signals. */
function setting(name: string): Variable | undefined {
  return variable(`EXPORTER_OTLP_LOGS_${name}`, `EXPORTER_OTLP_${name}`);
}

function numberIn(found: Variable | undefined, min = 1): number | undefined {
  return found && toCount(/^\d+$/.test(found.text) ? Number(found.text) : found.text, found.where, min);
}

/** A list such as `a=1,b=two%20words`. No error quotes it, since it may hold a credential. */
function pairsIn(found: Variable | undefined): Record<string, string> {
  if (found === undefined) return {};
  const pairs = found.text.split(',').filter((pair) => pair.trim() !== '');
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      demand(name.trim() !== '', found.where, 'a list such as name=value,other=value');
      return [unescaped(name.trim()), unescaped(value.trim())];
    }),
  );
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The collector's address. The variable for logs alone is the whole URL, and the others are its base. */
export function endpoint(): { readonly url: string; readonly whole: boolean } {
  const protocol = setting('PROTOCOL');
  // A receiver of http/protobuf takes JSON on the same port. One of gRPC does not.
  if (protocol?.text === 'grpc') {
    throw new ConfigError(`${protocol.where} is grpc, but otlp speaks HTTP; give it the collector's HTTP address`);
  }
  const whole = variable('EXPORTER_OTLP_LOGS_ENDPOINT') !== undefined;
  return { url: setting('ENDPOINT')?.text ?? 'http://localhost:4318', whole };
}

export function headers(): Record<string, string> {
  return { ...pairsIn(variable('EXPORTER_OTLP_HEADERS')), ...pairsIn(variable('EXPORTER_OTLP_LOGS_HEADERS')) };
}

export function timeout(): number | undefined {
  return numberIn(setting('TIMEOUT'));
}

export function gzip(): boolean | undefined {
  const found = setting('COMPRESSION');
  return found && toChoice(found.text, ['gzip', 'none'], found.where) === 'gzip';
}

export function batch(): BatchOptions {
  return {
    maxEntries: numberIn(variable('BLRP_MAX_EXPORT_BATCH_SIZE')),
    interval: numberIn(variable('BLRP_SCHEDULE_DELAY'), 0),
  };
}

export function tls(): TlsOptions {
  const files = Object.entries(PEM_FILES).flatMap(([option, name]) => {
    const found = setting(name);
    if (found === undefined) return [];
    try {
      return [[option, readPem(found.text)] as const];
    } catch (error) {
      // Its message would quote the variable, which may hold the key itself by mistake.
      const { code = messageOf(error) } = error as { code?: string };
      throw new ConfigError(`${found.where} must be the path of a file that can be read (${code})`);
    }
  });
  return Object.fromEntries(files);
}

export function resource(): Record<string, string> {
  const name = variable('SERVICE_NAME');
  const given = { ...pairsIn(variable('RESOURCE_ATTRIBUTES')), ...(name && { 'service.name': name.text }) };
  return { 'service.name': 'unknown_service', ...given };
}

export function limits(): AttributeLimits {
  const limit = (name: string): number | undefined => numberIn(variable(`LOGRECORD_${name}`, name), 0);
  return { count: limit('ATTRIBUTE_COUNT_LIMIT') ?? 128, length: limit('ATTRIBUTE_VALUE_LENGTH_LIMIT') || Infinity };
}
