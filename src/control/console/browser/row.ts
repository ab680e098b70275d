import { thresholdName } from '../../../core/levels.js';
import { labelsText } from '../../client/wording.js';
import type { LoggerActivity, LoggerState } from '../../protocol/method-types.js';
import { chart } from './chart.js';
import { countdown } from './countdown.js';
import { draw, element, numberText, setAttribute, setText } from './dom.js';

/** A logger, and its place in the tree as that is shown. */
export interface TreeItem {
  readonly logger: LoggerState;
  readonly depth: number;
  /** Undefined if it has nothing below it to show or hide. */
  readonly expanded: boolean | undefined;
}

export function levelBadge(name: string): HTMLElement {
  const badge = element('span', 'level', name);
  badge.dataset.level = name;
  return badge;
}

/** One logger's row. It lives as long as it is shown, and redraws only the cells that change. */
export class Row {
  readonly element = element('div', 'row');
  private readonly name = this.cell('name');
  private readonly level = this.cell('');
  private readonly source = this.cell('source');
  private readonly labels = this.cell('labels');
  private readonly chart = this.cell('chart');
  private readonly all = this.cell('number');
  private readonly errors = this.cell('number bad');

  constructor(name: string) {
    this.element.role = 'row';
    this.element.dataset.name = this.name.title = name;
    const cut = name.lastIndexOf('.') + 1;
    this.name.append(element('span', 'twist'), element('span', 'quiet', name.slice(0, cut)), name.slice(cut));
  }

  update({ logger, depth, expanded }: TreeItem, activity: LoggerActivity | undefined): void {
    setAttribute(this.element, 'aria-level', String(depth + 1));
    setAttribute(this.element, 'aria-expanded', expanded?.toString());
    this.name.style.setProperty('--depth', String(depth));

    draw(this.level, logger.level, (level) => [levelBadge(thresholdName(level))]);
    draw(this.source, { ...logger.labels.level, mixed: logger.mixed }, ({ layer, pattern, expiresAt, mixed }) => [
      element('span', `layer ${layer ?? ''}`, layer ?? ''),
      ...(expiresAt === undefined ? [] : [countdown(expiresAt)]),
      ...(mixed ? [element('span', 'quiet', 'some workers')] : []),
      ...(layer === 'default' || pattern === logger.name ? [] : [element('code', 'quiet', pattern ?? '')]),
    ]);
    const labels = labelsText(logger);
    setAttribute(this.source, 'title', `set for ${logger.labels.level?.pattern ?? '*'}`);
    setText(this.labels, labels);
    setAttribute(this.labels, 'title', labels);

    draw(this.chart, activity && { entries: activity.entries, errors: activity.errors }, (it) =>
      it ? [chart(it)] : [],
    );
    setText(this.all, rateText(totalRate(activity)));
    setText(this.errors, rateText(errorRate(activity)));
  }

  private cell(className: string): HTMLElement {
    const cell = this.element.appendChild(element('span', className));
    cell.role = 'gridcell';
    return cell;
  }
}

export function totalRate(activity: LoggerActivity | undefined): number {
  return Object.values(activity?.perMinute ?? {}).reduce((sum, rate) => sum + rate, 0);
}

export function errorRate(activity: LoggerActivity | undefined): number {
  return activity === undefined ? 0 : activity.perMinute.error + activity.perMinute.fatal;
}

function rateText(rate: number): string {
  return rate === 0 ? '' : numberText(rate);
}
