import { copyText } from '../util/text.js';
import type { LoggerInfo, LoggerQuery } from './contracts/reports.js';
import type { Engine } from './engine.js';
import { badValue } from './errors.js';
import { PatternTable, qualify, type Rule } from './labels/rules.js';
import type { Log } from './logger.js';
import { LoggerNode } from './logger-node.js';
import { checkOptions } from './options.js';
import { parentName, Pattern, ROOT, toPattern } from './patterns.js';
import { toLoggerSettings, type LoggerOptions, type LoggerSettings, type Settings } from './settings.js';
import { merge } from './values/field-set.js';

const LONGEST_NAME = 512;

/** A registry's loggers, and the rules that give them their labels, fields and middleware. */
export class LoggerTree {
  readonly root: LoggerNode;
  private readonly nodes = new Map<string, LoggerNode>();
  private readonly rules = new PatternTable<Rule>();
  private configuredRules: readonly Rule[] = [];
  private configuredLoggers = new PatternTable<LoggerSettings>();

  constructor(private readonly engine: Engine) {
    this.root = new LoggerNode(engine, ROOT, undefined);
    this.root.registered = true;
    this.nodes.set(ROOT, this.root);
  }

  /** The registered loggers, in the order in which their names first came up. */
  registered(): LoggerNode[] {
    return [...this.nodes.values()].filter((node) => node.registered);
  }

  logger(name: string, defaults?: LoggerOptions): Log {
    const known = this.nodes.get(name);
    if (known?.registered && defaults === undefined) return known.logger;
    if (typeof (name as unknown) !== 'string') throw badValue('getLogger: the name', 'a string', name);
    const { loggers } = this.engine.settings.limits;
    if (known === undefined && (this.nodes.size >= loggers || name.length > LONGEST_NAME)) return this.standIn(name);
    const node = this.node(name === '' ? ROOT : name);
    if (defaults !== undefined) this.setDefaults(node, defaults);
    node.registered = true;
    return node.logger;
  }

  /** The node of a name, made along with those above it if need be. */
  node(name: string): LoggerNode {
    let node = this.nodes.get(name);
    if (node === undefined) {
      node = new LoggerNode(this.engine, copyText(name), this.node(parentName(name) ?? ROOT));
      this.nodes.set(node.name, node);
      this.refresh(node);
    }
    return node;
  }

  configure({ rules, loggers }: Settings): void {
    for (const rule of this.configuredRules) this.rules.delete(rule);
    this.configuredRules = rules;
    for (const rule of rules) this.rules.add(rule);
    this.configuredLoggers = new PatternTable(loggers);
  }

  /** Works out every logger again, after the settings or the middleware's hooks have changed. */
  refreshAll(): void {
    this.root.walk((node) => this.refresh(node));
  }

  addRule(rule: Rule): void {
    this.rules.add(rule);
    this.relabel(rule.pattern);
  }

  removeRule(rule: Rule): boolean {
    const had = this.rules.delete(rule);
    if (had) this.relabel(rule.pattern);
    return had;
  }

  describe(query: LoggerQuery): LoggerInfo[] {
    checkOptions(query, ['pattern', 'label'], 'loggers');
    const pattern = toPattern(query.pattern ?? '*', 'loggers: pattern');
    return this.registered()
      .filter(({ name }) => pattern.covers(name))
      .map(describeLogger)
      .filter(({ name, labels }) => query.label === undefined || Object.hasOwn(labels, qualify(query.label, name)))
      .sort((a, b) => (a.name === ROOT || (b.name !== ROOT && a.name < b.name) ? -1 : 1));
  }

  private relabel(pattern: Pattern): void {
    const top = pattern.literal ? this.nodes.get(pattern.text) : this.root;
    top?.walk((node) => node.applyRules(this.rules.covering(node.name)));
  }

  private refresh(node: LoggerNode): void {
    const { settings, pipeline, outputs } = this.engine;
    const libraries: LoggerSettings[] = [];
    for (let above: LoggerNode | undefined = node; above !== undefined; above = above.parent) {
      if (above.defaults !== undefined) libraries.unshift(above.defaults);
    }
    const configured = this.configuredLoggers.covering(node.name);
    const fieldSets = [...libraries, settings, ...configured].map(({ fields }) => fields);
    const deciding = configured.some(({ middleware }) => middleware !== undefined) ? configured : libraries;
    node.fields = fieldSets.reduce(merge, undefined);
    node.route = pipeline.routeThrough(deciding.toReversed().flatMap(({ middleware }) => middleware ?? []));
    node.lanes = outputs.lanesOf(node.name);
    node.applyRules(this.rules.covering(node.name));
  }

  private setDefaults(node: LoggerNode, options: LoggerOptions): void {
    const { limits } = this.engine.settings;
    const where = `getLogger(${JSON.stringify(node.name)}): defaults`;
    const earlier = node.defaults;
    node.defaults = toLoggerSettings(options, { layer: 'library', pattern: new Pattern(node.name) }, limits, where);
    if (earlier !== undefined) this.rules.delete(earlier.rule);
    this.rules.add(node.defaults.rule);
    if (earlier?.middleware !== undefined) this.engine.recompose();
    else node.walk((below) => this.refresh(below));
  }

  /** Past the limits, entries go through the nearest logger above, with the name that was asked for as a field. */
  private standIn(name: string): Log {
    const { loggers } = this.engine.settings.limits;
    const limit =
      name.length > LONGEST_NAME ? `${String(LONGEST_NAME)} characters a name` : `${String(loggers)} loggers`;
    this.engine.report(
      new Error(`past the limit of ${limit}, loggers are not registered; put ids in fields, not names`),
    );
    let above = parentName(name.slice(0, LONGEST_NAME)) ?? ROOT;
    while (this.nodes.get(above)?.registered !== true) above = parentName(above) ?? ROOT;
    return this.node(above).logger.child({ logger_name: name });
  }
}

function describeLogger(node: LoggerNode): LoggerInfo {
  let { parent } = node;
  while (parent?.registered === false) parent = parent.parent;
  return { name: node.name, parent: parent?.name, level: node.resolved.level.value, labels: node.labels.describe() };
}
