import { toOutputPlans } from '../config/outputs.js';
import type { Middleware } from '../core/contracts/middleware.js';
import { LEVEL, type Rule } from '../core/labels/rules.js';
import { Level } from '../core/levels.js';
import { Pattern } from '../core/patterns.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';

/** What a test puts in place of the application's settings. */
export interface TestSettings {
  readonly level: number | undefined;
  readonly middleware: readonly Middleware[] | undefined;
  readonly clock: (() => number) | undefined;
}

interface Replacement {
  readonly restoreSettings: () => void;
  ended: boolean;
}

const replacements = new WeakMap<Engine, Replacement[]>();

/**
 * Swaps in the test's settings until the returned function is called. The real outputs stay open but get nothing.
 * Concurrent tests end in any order, so a replacement is undone only once all later ones have ended too.
 */
export function replaceSettings(engine: Engine, testSettings: TestSettings): () => void {
  const replacement = { restoreSettings: engine.borrow(withTestSettings(engine.settings, testSettings)), ended: false };
  const stack = replacements.get(engine) ?? [];
  replacements.set(engine, stack);
  stack.push(replacement);
  return () => {
    replacement.ended = true;
    while (stack.at(-1)?.ended) stack.pop()?.restoreSettings();
  };
}

function withTestSettings(settings: Settings, testSettings: TestSettings): Settings {
  const { level = settings.active ? undefined : Level.all } = testSettings;
  const { middleware = settings.middleware, clock = settings.clock } = testSettings;
  return {
    ...settings,
    active: true,
    rules: level === undefined ? settings.rules : withLevel(settings.rules, level),
    middleware,
    clock,
    // With no output at all, each entry would be counted as dropped.
    outputs: toOutputPlans([{ to: { name: 'capture', write: () => undefined }, format: () => '' }], false, []),
    exitOnFatal: false,
  };
}

/** The same rules with one level for every logger. Raises and overrides still beat it. */
function withLevel(rules: readonly Rule[], level: number): Rule[] {
  return [
    ...rules.map((rule) => ({ ...rule, labels: new Map([...rule.labels].filter(([name]) => name !== LEVEL)) })),
    { layer: 'application', pattern: new Pattern('*'), labels: new Map([[LEVEL, level]]) },
  ];
}
