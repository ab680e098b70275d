import { ROOT } from '../../../core/patterns.js';
import type { LoggerActivity, LoggerState, StatusResult } from '../../protocol/method-types.js';
import { byId, numberText, setAttribute, setText } from './dom.js';
import { Row, type TreeItem } from './row.js';

const MAX_ROWS = 2000;
const PAGE = 10;

export interface TreeListeners {
  readonly select: (name: string) => void;
  /** The operator pressed Enter on the selected row. */
  readonly open: () => void;
}

/** The loggers as a tree that is one stop for the Tab key, and is walked with the arrows. */
export class Tree {
  private readonly container = byId('rows', HTMLElement);
  private readonly find = byId('find', HTMLInputElement);
  private readonly collapsed = new Set<string>();
  private rows = new Map<string, Row>();
  private loggers: readonly LoggerState[] = [];
  private activity = new Map<string, LoggerActivity>();
  private items: TreeItem[] = [];
  private selected = ROOT;

  constructor(private readonly listeners: TreeListeners) {
    this.container.addEventListener('keydown', (event) => this.press(event));
    this.container.addEventListener('click', ({ target }) => this.click(target as Element));
    this.find.addEventListener('input', () => this.render());
    this.find.addEventListener('keydown', (event) => {
      if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
      event.preventDefault();
      this.select(this.items[0]?.logger.name);
    });
  }

  show(loggers: readonly LoggerState[], activity: StatusResult['activity']): void {
    this.loggers = loggers;
    this.activity = new Map(Object.entries(activity));
    this.render();
  }

  focus(): void {
    this.rows.get(this.selected)?.element.focus();
  }

  search(): void {
    this.find.select();
  }

  private render(): void {
    const all = this.arrange();
    this.items = all.slice(0, MAX_ROWS);
    const earlier = this.rows;
    this.rows = new Map(this.items.map(({ logger: { name } }) => [name, earlier.get(name) ?? new Row(name)]));
    for (const [name, row] of earlier) if (!this.rows.has(name)) row.element.remove();
    if (!this.rows.has(this.selected)) this.selected = this.items[0]?.logger.name ?? ROOT;

    // A row that is in its place is not moved, since moving it would take its focus.
    let next = this.container.firstElementChild;
    for (const place of this.items) {
      const row = this.rows.get(place.logger.name);
      if (row === undefined) continue;
      row.update(place, this.activity.get(place.logger.name));
      this.mark(place.logger.name);
      if (row.element === next) next = next.nextElementSibling;
      else this.container.insertBefore(row.element, next);
    }
    const part = this.items.length < this.loggers.length ? `${numberText(this.items.length)} of ` : '';
    const hint = all.length > MAX_ROWS ? '; find the others by name' : '';
    setText(byId('shown', HTMLElement), part + numberText(this.loggers.length) + hint);
  }

  /** Parents before their children, or a flat list of those that the search finds. */
  private arrange(): TreeItem[] {
    const search = this.find.value.trim().toLowerCase();
    if (search !== '') {
      const found = this.loggers.filter(({ name }) => name.toLowerCase().includes(search));
      return found.map((logger) => ({ logger, depth: 0, expanded: undefined }));
    }
    const children = new Map<string | undefined, LoggerState[]>();
    for (const logger of this.loggers) {
      const siblings = children.get(logger.parent) ?? [];
      children.set(logger.parent, siblings);
      siblings.push(logger);
    }
    const below = (parent: string | undefined, depth: number): TreeItem[] =>
      (children.get(parent) ?? []).flatMap((logger) => {
        const expanded = children.has(logger.name) ? !this.collapsed.has(logger.name) : undefined;
        return [{ logger, depth, expanded }, ...(expanded ? below(logger.name, depth + 1) : [])];
      });
    return below(undefined, 0);
  }

  private mark(name: string): void {
    const row = this.rows.get(name)?.element;
    if (row === undefined) return;
    setAttribute(row, 'aria-selected', String(name === this.selected));
    setAttribute(row, 'tabindex', name === this.selected ? '0' : '-1');
  }

  private select(name: string | undefined): void {
    if (name === undefined) return;
    const earlier = this.selected;
    this.selected = name;
    this.mark(earlier);
    this.mark(name);
    this.focus();
    this.listeners.select(name);
  }

  private toggle(): void {
    if (!this.collapsed.delete(this.selected)) this.collapsed.add(this.selected);
    this.render();
  }

  private click(target: Element): void {
    const row = target.closest<HTMLElement>('.row');
    this.select(row?.dataset.name);
    if (target.matches('.twist') && row?.hasAttribute('aria-expanded')) this.toggle();
  }

  private press(event: KeyboardEvent): void {
    const index = this.items.findIndex(({ logger }) => logger.name === this.selected);
    const { logger, expanded } = this.items[index] ?? {};
    const move = (rows: number): void =>
      this.select(this.items[Math.max(0, Math.min(index + rows, this.items.length - 1))]?.logger.name);
    const actions: Record<string, (() => void) | undefined> = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      PageDown: () => move(PAGE),
      PageUp: () => move(-PAGE),
      Home: () => move(-Infinity),
      End: () => move(Infinity),
      ArrowRight: () => (expanded === false ? this.toggle() : move(expanded ? 1 : 0)),
      ArrowLeft: () => {
        if (expanded) this.toggle();
        else if (this.rows.has(logger?.parent ?? '')) this.select(logger?.parent);
      },
      Enter: () => {
        move(0);
        this.listeners.open();
      },
    };
    const action = actions[event.key];
    if (action === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }
}
