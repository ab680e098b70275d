/** OpenTelemetry's member of a `tracestate` header. */
const OT_MEMBER = /(?:^|,)[ \t]*ot=([^,\s]*)/;
const RANDOM_VALUE = /(?:^|;)rv:([\da-f]{14})(?:;|$)/;

/** The 14 hex digits after `rv:` in the value of the `ot` member, such as `th:8;rv:6e6d1a75832a2f`. */
export function randomnessInMember(value: string | undefined): string | undefined {
  return value === undefined ? undefined : RANDOM_VALUE.exec(value)?.[1];
}

/** The same, from a whole header. */
export function randomnessInHeader(tracestate: unknown): string | undefined {
  return typeof tracestate === 'string' ? randomnessInMember(OT_MEMBER.exec(tracestate)?.[1]) : undefined;
}
