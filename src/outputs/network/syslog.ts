import type { Sink } from '../../core/contracts/sink.js';
import { badValue } from '../../util/errors.js';
import { checkOptions, toBoolean, toBytes, toChoice, type Duration, type Size } from '../../util/options.js';
import { optionsIn } from '../url-options.js';
import { Sender } from './sender.js';
import { messageMaker } from './syslog-message.js';
import { DatagramTransport, StreamTransport } from './syslog-transports.js';
import { hostOf, toTimeout, toTls, toUrl, type TlsOptions } from './transport.js';
import { basename, extname } from 'node:path';

/** Options of `syslog`. All but `tls` may also stand in the URL's query. */
export interface SyslogOptions {
  /** A name such as `daemon` or `local0`, or its number. The default is `user`. */
  readonly facility?: string | number | undefined;
  /** The APP-NAME field. The default is the name of the main script. */
  readonly appName?: string | undefined;
  /** The HOSTNAME field. The default is this machine's name. */
  readonly hostname?: string | undefined;
  /**
   * The longest message; a longer one is cut and marked. The default is 2,048 bytes over UDP, and else 8,096.
   *
   * It must be at least 480, and over UDP at most 65,507. The cut falls between two characters. 8,096 bytes is what
   * rsyslog takes as one record.
   */
  readonly maxLength?: Size | undefined;
  /** Begins each text with the byte-order mark that declares UTF-8, which some collectors then leave in it. */
  readonly bom?: boolean | undefined;
  /** How long connecting and sending one batch may take: 10 seconds. */
  readonly timeout?: Duration | undefined;
  /** Certificates for a `syslog+tls:` URL. */
  readonly tls?: TlsOptions | undefined;
}

export const SYSLOG_PROTOCOLS = ['syslog:', 'syslog+udp:', 'syslog+tcp:', 'syslog+tls:'];
export const SYSLOG_OPTIONS = ['facility', 'appName', 'hostname', 'maxLength', 'bom', 'timeout'];

const FACILITIES =
  'kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock local0 local1 local2 local3 local4 local5 local6 local7';
/** What every collector must take, and what one datagram can hold. */
const MIN_MESSAGE_BYTES = 480;
const MAX_DATAGRAM_BYTES = 65_507;
/** What rsyslog takes as one record by default. Far above it, it loses its place in the stream, and every later line. */
const STREAM_MESSAGE_BYTES = 8096;

/**
 * Sends RFC 5424 messages to `syslog+udp://host:514`, `syslog+tcp://host:514` or `syslog+tls://host:6514`, and
 * reconnects by itself. It never blocks, and up to 16 MiB wait in it.
 *
 * `fatal` is sent as critical, `error` as error, `warn` as warning, `info` as informational, and the rest as debug. It
 * reconnects with the same back-off as `http`.
 *
 * @example configure({ outputs: [{ to: syslog('syslog+tcp://localhost', { facility: 'local0', appName: 'shop' }) }] });
 */
export function syslog(url: string | URL, options: SyslogOptions = {}): Sink {
  const address = toUrl(url, SYSLOG_PROTOCOLS, 'syslog');
  checkOptions(options, [...SYSLOG_OPTIONS, 'tls'], 'syslog');
  const all: SyslogOptions = { ...optionsIn(address.search, SYSLOG_OPTIONS, 'syslog'), ...options };
  const secure = address.protocol === 'syslog+tls:';
  const datagrams = !secure && address.protocol !== 'syslog+tcp:';
  const port = address.port === '' ? (secure ? 6514 : 514) : Number(address.port);
  if (port === 0) throw badValue('syslog: the port', 'from 1 to 65535', port);
  const [, script = 'node'] = process.argv;
  const encode = messageMaker({
    facility: toFacility(all.facility ?? 'user'),
    hostname: toText(all.hostname ?? process.getBuiltinModule('node:os').hostname(), 'syslog: hostname'),
    appName: toText(all.appName ?? basename(script, extname(script)), 'syslog: appName'),
    bom: toBoolean(all.bom ?? false, 'syslog: bom'),
    maxLength: toMaxLength(all.maxLength, datagrams),
    counted: !datagrams,
  });
  const collector = { host: hostOf(address), port };
  const tls = toTls(all.tls, secure, 'syslog: tls');
  const transport = datagrams ? new DatagramTransport(collector) : new StreamTransport(collector, tls);
  return new Sender(`${address.protocol}//${address.hostname}:${String(port)}`, transport, {
    // A small batch is less to repeat after a broken connection, and less for a UDP receiver to take at once.
    maxEntries: datagrams ? 32 : 1000,
    maxBytes: 64 * 1024,
    interval: 0,
    encode,
    timeout: toTimeout(all.timeout, 'syslog: timeout'),
  });
}

function toFacility(facility: unknown): number {
  const names = FACILITIES.split(' ');
  if (typeof facility === 'number' && facility in names) return facility;
  return names.indexOf(toChoice(facility, names, 'syslog: facility'));
}

function toText(value: unknown, where: string): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  throw badValue(where, 'text', value);
}

function toMaxLength(value: unknown, datagrams: boolean): number {
  if (value === undefined) return datagrams ? 2048 : STREAM_MESSAGE_BYTES;
  const length = toBytes(value, 'syslog: maxLength');
  if (length < MIN_MESSAGE_BYTES) throw badValue('syslog: maxLength', `at least ${String(MIN_MESSAGE_BYTES)}`, value);
  return datagrams ? Math.min(length, MAX_DATAGRAM_BYTES) : length;
}
