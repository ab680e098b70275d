import { PatternTable } from '../core/labels/rules.js';
import type { LoggerSettings } from '../core/loggers/logger-settings.js';
import type { LoggerNode } from '../core/loggers/node.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import type { Pipeline } from '../core/pipeline/pipeline.js';
import { merge } from '../core/values/field-set.js';
import type { Outputs } from '../delivery/outputs.js';
import { UNCONFIGURED, type Settings } from './settings.js';

/** Gives each logger its dispatcher, with the fields, middleware and outputs that the settings give that logger. */
export class Dispatchers {
  private readonly byNode = new Map<LoggerNode, Dispatcher>();
  private settings = UNCONFIGURED;
  private configured = new PatternTable<LoggerSettings>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly outputs: Outputs,
    private readonly create: (node: LoggerNode) => Dispatcher,
  ) {}

  use(settings: Settings): void {
    this.settings = settings;
    this.configured = new PatternTable(settings.loggers);
  }

  /** A logger's dispatcher, as it was last connected. */
  of(node: LoggerNode): Dispatcher {
    return this.byNode.get(node) ?? this.connect(node);
  }

  connect(node: LoggerNode): Dispatcher {
    const { settings } = this;
    const libraries: LoggerSettings[] = [];
    for (let above: LoggerNode | undefined = node; above !== undefined; above = above.parent) {
      if (above.defaults !== undefined && settings.active) libraries.unshift(above.defaults);
    }
    const configured = this.configured.covering(node.name);
    // Middleware that the application gives a logger replaces the library's.
    const deciding = configured.some(({ middleware }) => middleware !== undefined) ? configured : libraries;
    const own = deciding.toReversed().flatMap(({ middleware }) => middleware ?? []);
    const chain = this.pipeline.chainOf(own, settings);
    const fields = [...libraries, settings, ...configured].map((layer) => layer.fields).reduce(merge, undefined);
    const dispatcher = this.byNode.get(node) ?? this.create(node);
    this.byNode.set(node, dispatcher);
    return dispatcher.connect({ chain, fields, writer: this.outputs.writerFor(node.name), settings });
  }

  /** The loggers that have had entries, each with its counts by `levelIndex`. */
  counted(): Pick<Dispatcher, 'name' | 'counts'>[] {
    return [...this.byNode.values()].filter(({ counts }) => counts.some((count) => count > 0));
  }
}
