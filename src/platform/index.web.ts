import type { AsyncStorage, Platform } from './platform.js';

type StorageClass = new <Value>() => AsyncStorage<Value>;

/** What browsers and edge runtimes may or may not have. */
const runtime = globalThis as Partial<EventTarget> & {
  readonly AsyncLocalStorage?: StorageClass;
  readonly document?: { readonly visibilityState: string };
  readonly location?: { readonly hostname: string };
  readonly process?: {
    readonly env?: Readonly<Record<string, string | undefined>>;
    getBuiltinModule?(name: string): { AsyncLocalStorage?: StorageClass } | undefined;
  };
};

/** After an `await` it has no value, which is better than having somebody else's. */
class SyncStorage<Value> implements AsyncStorage<Value> {
  private value: Value | undefined = undefined;

  run<Result>(value: Value, work: () => Result): Result {
    const outer = this.value;
    this.value = value;
    try {
      return work();
    } finally {
      this.value = outer;
    }
  }

  getStore(): Value | undefined {
    return this.value;
  }
}

const encoder = new TextEncoder();
const never = () => (): void => undefined;

function setTimer(delay: number, run: () => void): () => void {
  try {
    // In workerd, `clearTimeout` does nothing to a timer that another request has set.
    let cancelled = false;
    const timer = setTimeout(
      () => {
        if (!cancelled) run();
      },
      Math.min(2 ** 31 - 1, delay),
    );
    return () => {
      cancelled = true;
      clearTimeout(timer);
    };
  } catch {
    // workerd has no timers outside a request. What is overdue is found at the next logging call.
    return never();
  }
}

function listen(types: readonly string[], listener: (event: Event) => void): () => void {
  for (const type of types) runtime.addEventListener?.(type, listener);
  return () => types.forEach((type) => runtime.removeEventListener?.(type, listener));
}

/** A promise's callbacks run in the request that made the promise. */
function presentRequest(): (work: () => void) => void {
  const waiting: (() => void)[] = [];
  let wake: () => void;
  const sleep = (): void =>
    void new Promise<void>((resolve) => (wake = resolve)).then(() => {
      sleep();
      for (const work of waiting.splice(0)) work();
    });
  sleep();
  return (work) => {
    waiting.push(work);
    wake();
  };
}

/** The latest event that hid the page. Its phase is 0 once every listener has heard it. */
let hiding: Event | undefined;

const tagged =
  (tags: RegExp) =>
  (value: unknown): value is never =>
    tags.test(Object.prototype.toString.call(value).slice('[object '.length, -1));

/** Browsers and edge runtimes. */
export const platform: Platform = {
  createStorage() {
    const Storage =
      runtime.AsyncLocalStorage ?? runtime.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;
    return new (Storage ?? SyncStorage)();
  },

  uptime: () => performance.now(),
  setTimer,
  nextTurn: (run) => setTimer(0, run),

  onIdle: never,
  onExit: never,
  onAbruptEnd: never,
  isExiting: () => false,
  onCrash: (listener) =>
    listen(
      ['error', 'unhandledrejection'],
      (event: Event & { error?: unknown; reason?: unknown; message?: unknown }) => {
        if (event.type === 'error') listener(event.error ?? event.message, 'uncaughtException');
        else listener(event.reason, 'unhandledRejection');
      },
    ),
  onHide: (listener) =>
    listen(runtime.document ? ['visibilitychange', 'pagehide'] : [], (event) => {
      if (event.type !== 'pagehide' && runtime.document?.visibilityState !== 'hidden') return;
      hiding = event;
      listener();
    }),
  isHiding: () => Boolean(hiding?.eventPhase),
  presentRequest: () => (runtime.document ? undefined : presentRequest()),
  exitAfter: () => undefined,

  allocate: (size) => new Uint8Array(size),
  writeUtf8: (text, bytes, offset) => encoder.encodeInto(text, bytes.subarray(offset)).written,
  utf8Length: (text) => encoder.encode(text).length,
  toBase64: (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')),

  printError: console.error.bind(console),
  env: (name) => runtime.process?.env?.[name],
  identity: () => ({ pid: 0, hostname: runtime.location?.hostname ?? 'localhost' }),
  pathOf: (url) => url,

  types: {
    isNativeError: tagged(/^Error$/),
    isPromise: tagged(/^Promise$/),
    isAsyncFunction: tagged(/^AsyncFunction$/),
    isDate: tagged(/^Date$/),
    isRegExp: tagged(/^RegExp$/),
    isMap: tagged(/^Map$/),
    isSet: tagged(/^Set$/),
    isAnyArrayBuffer: tagged(/ArrayBuffer$/),
    isUint8Array: tagged(/^Uint8Array$/),
    isTypedArray: tagged(/.Array$/),
    isBoxedPrimitive: tagged(/^(?:String|Number|Boolean|BigInt)$/),
    isEventEmitter: (value) => '_events' in Object(value),
  },
};
