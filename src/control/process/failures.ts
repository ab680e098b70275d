import type { FailureKind, StoryLine } from '../../core/contracts/failures.js';
import type { PlainFields } from '../../core/contracts/fields.js';
import type { MiddlewareInstance } from '../../core/pipeline/middleware-instance.js';
import type { Serializer } from '../../core/values/serializer.js';
import type { Engine } from '../../engine/engine.js';
import { excerpt } from '../../util/text.js';
import { MAX_KINDS, mergeKinds } from '../protocol/failures.js';
import type { ControlResult, FailuresResult, FailureStory } from '../protocol/method-types.js';
import { CensorHistory } from './censor-history.js';
import { plainSerializer } from './plain-serializer.js';

const MAX_NAME = 500;
const MAX_STORY_LINES = 1000;
const MAX_STORY_BYTES = 2 ** 20;

export type ProcessFailures = Omit<FailuresResult, keyof ControlResult>;

/** A new serializer for what one middleware recorded at a time. */
type SerializerAt = (time: number) => Serializer;

/** What the recorders of this process know: every kind, or with an `id` that kind and its latest story. */
export function describeFailures(engine: Engine, id?: string, history = new CensorHistory(engine)): ProcessFailures {
  engine.clock.elapsed();
  const recorders = engine.pipeline.running().flatMap((instance) => {
    const serializerAt: SerializerAt = (time) => plainSerializer(engine, history.owed(instance, time));
    return guarded(instance, () => read(instance, serializerAt, id)) ?? [];
  });
  // The recorders of one pipeline see the same failures, so take the highest count instead of the sum.
  const kinds = mergeKinds(
    recorders.flatMap((recorder) => recorder.kinds),
    Math.max,
  );
  const story = latestStory(recorders.map((recorder) => recorder.story));
  return {
    recording: recorders.length > 0,
    kinds: kinds.slice(0, MAX_KINDS),
    truncated: kinds.length > MAX_KINDS,
    ...(story && { story }),
  };
}

/** The story of the latest failure. If two have the same time, the one with more lines. */
export function latestStory(stories: readonly (FailureStory | undefined)[]): FailureStory | undefined {
  return stories
    .filter((story) => story !== undefined)
    .sort((a, b) => b.at - a.at || b.lines.length - a.lines.length)[0];
}

/** A kind whose name is censored already, as plain data. */
export function plainKind(kind: FailureKind, engine: Engine): FailureKind {
  return serializeKind(kind, plainSerializer(engine));
}

function serializeKind(kind: FailureKind, serializer: Serializer): FailureKind {
  const { id, reason, count, recent, written, withheld, firstAt, lastAt } = kind;
  const name = excerpt(serializer.prose(kind.name), MAX_NAME);
  if (![count, recent, written, withheld, firstAt, lastAt].every(Number.isFinite)) {
    throw new TypeError('the counts and times of a kind of failure must be numbers');
  }
  return { id: excerpt(id, MAX_NAME), name, reason, count, recent, written, withheld, firstAt, lastAt };
}

function read(
  instance: MiddlewareInstance,
  serializerAt: SerializerAt,
  id?: string,
): Pick<ProcessFailures, 'kinds' | 'story'> | undefined {
  const all = instance.object.failures?.()?.kinds;
  if (all === undefined) return undefined;
  const kinds = all
    .filter((kind) => id === undefined || kind.id === id)
    .map((kind) => serializeKind(kind, serializerAt(kind.firstAt)));
  const [kind] = kinds;
  if (id === undefined || kind === undefined) return { kinds };
  const story = guarded(instance, () => {
    const lines = instance.object.story?.(id);
    return lines && { at: kind.lastAt, ...newestLines(lines, serializerAt) };
  });
  return { kinds, ...(story && { story }) };
}

function newestLines(all: readonly StoryLine[], serializerAt: SerializerAt): Pick<FailureStory, 'lines' | 'omitted'> {
  const lines: StoryLine[] = [];
  let bytes = 0;
  for (const given of all.slice(-MAX_STORY_LINES).reverse()) {
    const line = plainLine(given, serializerAt(given.time));
    bytes += Buffer.byteLength(JSON.stringify(line));
    if (bytes > MAX_STORY_BYTES) break;
    lines.push(line);
  }
  return { lines: lines.reverse(), omitted: all.length - lines.length };
}

function plainLine({ time, level, logger, message, fields }: StoryLine, serializer: Serializer): StoryLine {
  const given = Object.entries(fields);
  const text = serializer.prose(message, given.length);
  const plain = given.map(([key, value], index) => [key, serializer.field(key, value, given.length - index - 1)]);
  const kept = plain.filter(([, value]) => value !== undefined);
  return { time, level, logger, message: text, fields: Object.fromEntries(kept) as PlainFields };
}

/** A middleware that throws is reported, and the others still answer. */
function guarded<Result>(instance: MiddlewareInstance, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    instance.failed(error);
    return undefined;
  }
}
