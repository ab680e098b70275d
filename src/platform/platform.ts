/** A value that follows the flow of control. Node's `AsyncLocalStorage` is one. */
export interface AsyncStorage<Value> {
  run<Result>(value: Value, work: () => Result): Result;
  getStore(): Value | undefined;
}

/** Tests of a value's type that also hold for a value from another realm, such as Jest's sandbox. */
export interface TypeChecks {
  readonly isNativeError: (value: unknown) => value is Error;
  readonly isPromise: (value: unknown) => value is Promise<unknown>;
  readonly isAsyncFunction: (value: unknown) => boolean;
  readonly isDate: (value: unknown) => value is Date;
  readonly isRegExp: (value: unknown) => value is RegExp;
  readonly isMap: (value: unknown) => boolean;
  readonly isSet: (value: unknown) => boolean;
  readonly isAnyArrayBuffer: (value: unknown) => value is ArrayBufferLike;
  readonly isUint8Array: (value: unknown) => boolean;
  readonly isTypedArray: (value: unknown) => boolean;
  readonly isBoxedPrimitive: (value: unknown) => boolean;
  readonly isEventEmitter: (value: unknown) => boolean;
}

/** All that the portable code needs from its runtime. A function that is returned cancels what was started. */
export interface Platform {
  /** It follows `await` where the runtime can do that, and is synchronous elsewhere. */
  createStorage<Value>(): AsyncStorage<Value>;

  /** Real milliseconds that never go back, and that fake timers leave alone. */
  uptime(): number;
  /** Runs `run` after `delay` milliseconds. The process stays alive for it only with `keepAlive`. */
  setTimer(delay: number, run: () => void, keepAlive?: boolean): () => void;
  /** Runs `run` at the end of this turn of the event loop. */
  nextTurn(run: () => void): () => void;

  /** Hears the event loop run dry. */
  onIdle(listener: () => void): () => void;
  /** Hears the process exit, when only synchronous work still happens. */
  onExit(listener: () => void): () => void;
  /** Whether that has begun. */
  isExiting(): boolean;
  /** Hears uncaught errors, without changing what they lead to. */
  onCrash(listener: (error: unknown, origin: string) => void): () => void;
  /** Hears a crash that no `exit` event will follow. It may be heard more than once. */
  onAbruptEnd(listener: () => void): () => void;
  /** Hears a page being hidden, which may be the last chance to send anything. */
  onHide(listener: () => void): () => void;
  /** Whether the page's listeners are hearing that now, so that no timer may ever run again. */
  isHiding(): boolean;
  /**
   * An edge runtime ends a request's timers and connections with the request. There, this gives a function that runs
   * work as part of the present request, whichever request calls it.
   */
  presentRequest(): ((work: () => void) => void) | undefined;
  /** Ends the process with `code` once `work` has settled, where a process can be ended. */
  exitAfter(work: Promise<unknown>, code: number): void;

  /** Memory that is not zeroed. On Node it is a `Buffer`, which is what users' sinks get. */
  allocate(size: number): Uint8Array;
  /** Writes UTF-8 into memory from `allocate` that has room for it, and returns the number of bytes. */
  writeUtf8(text: string, bytes: Uint8Array, offset: number): number;
  utf8Length(text: string): number;
  toBase64(bytes: Uint8Array): string;

  /** Prints one of logweir's own errors at once. It never throws. */
  printError(text: string): void;
  env(name: string): string | undefined;
  /** The process's id and its host's name. Where there are none, 0 and the runtime's best guess. */
  identity(): { readonly pid: number; readonly hostname: string };
  /** The path of a `file:` URL. */
  pathOf(url: string): string;

  readonly types: TypeChecks;
}
