/** The element of the markup with this id. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${kind.name} #${id}`);
}

/** A new element. Strings become text nodes: nothing in the console is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  made.append(...children);
  return made;
}

/** Sets the text only if it differs, which avoids a layout and keeps the user's selection. */
export function setText(target: Element, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function setAttribute(target: Element, name: string, value: string | undefined): void {
  if (value === undefined) target.removeAttribute(name);
  else if (target.getAttribute(name) !== value) target.setAttribute(name, value);
}

const drawn = new WeakMap<Element, string>();

/** Renders `data` into `target`, unless it is unchanged: rendering again would lose the focus. */
export function draw<Data>(target: Element, data: Data, children: (data: Data) => (Node | string)[]): void {
  const fingerprint = JSON.stringify([data]);
  if (drawn.get(target) === fingerprint) return;
  drawn.set(target, fingerprint);
  target.replaceChildren(...children(data));
}

const NUMBERS = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export function numberText(number: number): string {
  return NUMBERS.format(number);
}
