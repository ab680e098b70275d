import { copyText } from './text.js';

/** What stands before each frame of a stack. */
export const FRAME = '\n    at ';

const SLOTS = 127;
const MAX_LENGTH = 8192;

/**
 * What has been worked out for the frames of some recent stacks. A service fails in few places, so frames repeat even
 * where messages do not, and comparing them is far cheaper than reading them.
 */
export class FrameCache<Value> {
  /** By the length of the frames. */
  private readonly slots = new Array<{ readonly frames: string; readonly value: Value } | undefined>(SLOTS);

  get(frames: string): Value | undefined {
    const slot = this.slots[frames.length % SLOTS];
    return slot?.frames === frames ? slot.value : undefined;
  }

  /** `make` is called only if the frames are short enough to be kept. */
  offer(frames: string, make: () => Value): void {
    if (frames.length <= MAX_LENGTH) this.slots[frames.length % SLOTS] = { frames: copyText(frames), value: make() };
  }
}
