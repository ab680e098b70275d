import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import type { FieldSet } from '../../core/values/field-set.js';
import type { Redactor } from '../../core/values/redactor.js';
import type { ByteBuffer } from '../../delivery/bytes.js';
import type { Encoder } from '../../delivery/writer.js';
import { platform } from '../../platform/index.js';
import { JsonEncoder } from '../json/encoder.js';
import { memberText, part, type Dialect } from '../json/general.js';
import type { Layout } from '../layout.js';
import type { Guard, Rewrite } from './guards.js';
import { requestOf, type LoggedRequest } from './request.js';

/** What a back end expects of a line's fields. */
export interface Conventions extends Dialect {
  /** The names that it reserves. */
  readonly guards?: ReadonlyMap<string, Guard>;
  /** Its standard fields for a request, which follow the line's own. */
  readonly request?: (request: LoggedRequest) => Readonly<Record<string, PlainValue | undefined>>;
}

/** The guarded names that have been seen with accepted values, and an encoder whose byte path lets those through. */
interface Trusted {
  readonly guards: readonly { readonly name: string; readonly guard: Guard }[];
  readonly encoder: JsonEncoder;
}

/**
 * JSON by a back end's conventions. A guarded name makes its line slower, as its value is first copied. Many programs use
 * such a name rightly, as in `user: { id }`, so once that has been seen, the name's value is checked up front instead.
 */
export class PresetEncoder implements Encoder {
  private readonly strict: JsonEncoder;
  private readonly endLength: number;
  /** Each redactor has its own, since one may put text in an object's place. */
  private readonly trustedByRedactor = new WeakMap<object, Trusted>();
  private trusted: Trusted | undefined = undefined;
  /** These two are of the entry that is being encoded. */
  private redactor: Redactor | undefined = undefined;
  private configured: FieldSet | undefined = undefined;

  constructor(
    private readonly layout: Layout,
    private readonly conventions: Conventions,
  ) {
    this.strict = this.encoderTrusting([]);
    this.endLength = platform.utf8Length(`}${layout.lineEnding}`);
  }

  encode(entry: LogEntry, out: ByteBuffer): void {
    const { redactor } = entry.options;
    if (redactor !== this.redactor) this.trusted = this.trustedByRedactor.get((this.redactor = redactor) ?? this);
    this.configured = entry.configured;
    const { trusted } = this;
    const start = out.length;
    (trusted !== undefined && acceptsAll(trusted, entry) ? trusted.encoder : this.strict).encode(entry, out);
    const request = requestOf(entry);
    if (request !== undefined) this.addRequest(request, entry, out, start);
  }

  /** Reopens the line for the standard fields. One that the program has set itself stays, and so does a full line. */
  private addRequest(request: LoggedRequest, entry: LogEntry, out: ByteBuffer, start: number): void {
    const { keys, lineEnding } = this.layout;
    const own = Object.values(keys);
    const standard = Object.entries(this.conventions.request?.(request) ?? {});
    const free = standard.filter(([key]) => !own.includes(key) && entry.get(key) === undefined);
    const text = memberText(free.flatMap(([key, value]) => part(key, value)));
    if (out.length - start + platform.utf8Length(text) > entry.lineBytes) return;
    out.length -= this.endLength;
    out.text(`${text}}${lineEnding}`);
  }

  private encoderTrusting(trusted: Trusted['guards']): JsonEncoder {
    const { guards = [], constants = {} } = this.conventions;
    const rewrites = new Map(this.conventions.rewrites);
    for (const [name, guard] of guards) rewrites.set(name, this.toRewrite(name, guard));
    for (const { name } of trusted) rewrites.delete(name);
    const encoder = new JsonEncoder(this.layout, { constants, rewrites });
    // The encoder has now listed the names that its byte path rewrites. Its general path still guards them all.
    for (const { name, guard } of trusted) rewrites.set(name, this.toRewrite(name, guard));
    return encoder;
  }

  private toRewrite(name: string, guard: Guard): Rewrite {
    return (value) => {
      if (guard.configurable && this.configured?.values[this.configured.keys.indexOf(name)] === value) return undefined;
      if (!guard.accepts(value)) return guard.otherwise?.(value) ?? { [`field_${name}`]: value };
      this.trust(name, guard);
      return undefined;
    };
  }

  private trust(name: string, guard: Guard): void {
    const known = this.trusted?.guards ?? [];
    // Configured fields are encoded once, so they are fast already.
    if (known.some((it) => it.name === name) || this.configured?.having(name)) return;
    const guards = [...known, { name, guard }];
    this.trusted = { guards, encoder: this.encoderTrusting(guards) };
    this.trustedByRedactor.set(this.redactor ?? this, this.trusted);
  }
}

/** Whether the guards accept what the entry has under the trusted names. */
function acceptsAll({ guards }: Trusted, entry: LogEntry): boolean {
  try {
    for (const { name, guard } of guards) {
      const value = entry.raw(name);
      if (value !== undefined && !guard.accepts(value)) return false;
    }
    return true;
  } catch {
    // A value cannot be read. The strict encoder says so on the line.
    return false;
  }
}
