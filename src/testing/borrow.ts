import { toOutputPlans } from '../config/outputs.js';
import type { Middleware } from '../core/contracts/middleware.js';
import { LEVEL, type Rule } from '../core/labels/rules.js';
import { Level } from '../core/levels.js';
import { Pattern } from '../core/patterns.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';

/** What a test puts in place of the application's settings. */
export interface StandIns {
  readonly level: number | undefined;
  readonly middleware: readonly Middleware[] | undefined;
  readonly clock: (() => number) | undefined;
}

interface Loan {
  readonly giveBack: () => void;
  over: boolean;
}

const loans = new WeakMap<Engine, Loan[]>();

/**
 * Sets a registry's outputs aside, still open, until the returned function is called. Tests that run at once end in any
 * order, so a loan is given back only when all later ones are over too.
 */
export function silence(engine: Engine, standIns: StandIns): () => void {
  const loan = { giveBack: engine.borrow(silenced(engine.settings, standIns)), over: false };
  const stack = loans.get(engine) ?? [];
  loans.set(engine, stack);
  stack.push(loan);
  return () => {
    loan.over = true;
    while (stack.at(-1)?.over) stack.pop()?.giveBack();
  };
}

function silenced(settings: Settings, standIns: StandIns): Settings {
  const { level = settings.active ? undefined : Level.all } = standIns;
  const { middleware = settings.middleware, clock = settings.clock } = standIns;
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
