// Everything on the page is built here, from text nodes. No string is ever parsed as markup.

export const byId = (id) => document.getElementById(id);

/** Control characters, and those that reorder text, would hide what a device really sent. */
const INVISIBLE = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff]/g;

const visible = (text) =>
  text.replace(INVISIBLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** An element from "tag.class.class". Children that are false or null are left out. */
export function el(kind, ...children) {
  const [tag, ...classes] = kind.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(
    ...children
      .flat()
      .filter((child) => child !== false && child !== null)
      .map((child) => (child instanceof Node ? child : visible(String(child)))),
  );
  return element;
}

export function button(kind, label, action) {
  const element = el(kind, label);
  element.type = 'button';
  element.addEventListener('click', action);
  return element;
}

/** Leaves equal text alone, so that a selection stays and a screen reader is not told twice. */
export function setText(element, text) {
  const shown = visible(text);
  if (element.textContent !== shown) {
    element.textContent = shown;
  }
}

export function copyOnClick(control, source) {
  control.addEventListener('click', () => {
    getSelection().selectAllChildren(source);
    navigator.clipboard.writeText(source.textContent).then(
      () => setText(control, 'Copied'),
      () => setText(control, 'Press Ctrl-C'),
    );
  });
}

const kept = new WeakMap();

/**
 * Shows the items. The element of a key that is there already stays, with its focus and scroll
 * position: make(item) builds what never changes, and update(element, item) the rest.
 */
export function showList(list, items, keyOf, make, update = () => {}) {
  const before = kept.get(list) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const key = keyOf(item);
    const element = after.get(key) ?? before.get(key) ?? make(item);
    update(element, item);
    after.set(key, element);
  }
  before.forEach((element, key) => after.has(key) || element.remove());
  [...after.values()].forEach((element, at) => {
    if (list.children[at] !== element) {
      list.insertBefore(element, list.children[at] ?? null);
    }
  });
  kept.set(list, after);
}
