// Clicks and focus, from the user or from a script.

const { queueInputTask } = require('native:html');
const { unsupported } = require('../../shared/unsupported');
const { Event, trusted } = require('../../web/event');
const { dispatchOnStack, fire } = require('../dispatch');
const { contains, elementsBelow, inputType, isChecked, isControl, isDisabled, nearest, root } = require('./item');
const { setVisibleState } = require('./tree');
const { FocusEvent, MouseEvent, PointerEvent } = require('./ui-events');
const { wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */
/** @typedef {(target: object, event: any) => boolean} Send */

const SPREADS = { bubbles: true, cancelable: true, composed: true, view: globalThis };
const MOUSE = { ...SPREADS, isPrimary: true, pointerId: 1, pointerType: 'mouse' };

/** @type {Send} The browser's own event, but caused by a script that is still running. */
const fireOnStack = (target, event) => dispatchOnStack(target, trusted(event));
/** @type {(isUsers: boolean) => Send} */
const sender = (isUsers) => (isUsers ? fire : fireOnStack);

/** @type {(item: Item) => boolean} */
const isFocusable = (item) => !isDisabled(item) && (
  isControl(item) || item.attributes.has('tabindex') || (item.name === 'a' && item.attributes.has('href')));

/** @type {(next: Item | null, send: Send) => void} */
function moveFocus(next, send) {
  const last = root.state.focused?.isConnected ? root.state.focused : null;
  if (last === next) return;
  /** @type {(item: Item, other: Item | null, own: string, bubbling: string) => void} */
  const tell = (item, other, own, bubbling) => {
    send(wrap(item), new FocusEvent(own, { relatedTarget: wrap(other) }));
    send(wrap(item), new FocusEvent(bubbling, { relatedTarget: wrap(other), bubbles: true }));
  };
  root.state.focused = null;
  if (last) tell(last, next, 'blur', 'focusout');
  if (!next || root.state.focused) return;
  root.state.focused = next;
  tell(next, last, 'focus', 'focusin');
}

/** @type {(item: Item, gains: boolean) => void} */
function focusFromScript(item, gains) {
  if (gains ? item.isConnected && isFocusable(item) : root.state.focused === item) {
    moveFocus(gains ? item : null, fireOnStack);
  }
}

/** @type {(item: Item) => Item[]} Of which one at most is checked. */
function groupOf(item) {
  const name = inputType(item) === 'radio' && item.isConnected && item.attributes.get('name');
  if (!name) return [item];
  return [...elementsBelow(root)].filter((it) => inputType(it) === 'radio' && it.attributes.get('name') === name);
}

/** @type {(item: Item, checked: boolean) => void} */
function setChecked(item, checked) {
  for (const each of checked ? groupOf(item) : [item]) setVisibleState(each, 'checked', checked && each === item);
}

/** @type {(label: Item) => Item | undefined} */
function controlOf(label) {
  const id = label.attributes.get('for');
  return elementsBelow(id ? root : label).find((it) => isControl(it) && (!id || it.attributes.get('id') === id));
}

/** @type {(item: Item, isUsers: boolean) => void} What a click that nobody cancelled goes on to do. */
function activate(item, isUsers) {
  const active = nearest(item, (it) => isControl(it) || it.name === 'label');
  const control = active?.name === 'label' && controlOf(active);
  if (control && !contains(control, item)) {
    if (isUsers && isFocusable(control)) moveFocus(control, fire);
    return click(control, isUsers);
  }
  const form = active?.isConnected && nearest(active, ({ name }) => name === 'form');
  if (!form || wrap(active).type !== 'submit') return;
  const event = new Event('submit', { bubbles: true, cancelable: true });
  if (sender(isUsers)(wrap(form), event)) require('../errors').reportError(unsupported('form submission'));
}

/** @type {(item: Item, isUsers: boolean) => void} */
function click(item, isUsers) {
  if (isDisabled(item) || item.state.isClicking) return;
  const type = inputType(item);
  const wasChecked = groupOf(item).find(isChecked);
  const toggles = type === 'checkbox' || (type === 'radio' && wasChecked !== item);
  if (toggles) setChecked(item, wasChecked !== item);
  item.state.isClicking = !isUsers;
  const event = new PointerEvent('click', isUsers ? { ...MOUSE, detail: 1 } : { ...SPREADS, pointerId: -1 });
  const goesOn = (isUsers ? fire : dispatchOnStack)(wrap(item), event);
  if (!toggles) {
    if (goesOn) activate(item, isUsers);
  } else if (!goesOn) {
    setChecked(wasChecked ?? item, Boolean(wasChecked));
  } else if (item.isConnected) {
    for (const name of ['input', 'change']) sender(isUsers)(wrap(item), new Event(name, { bubbles: true }));
  }
  item.state.isClicking = false;
}

/**
 * The press is this task, and the release is the next of its source.
 * @type {(item: Item, selector: string) => void}
 */
function clickAsUser(item, selector) {
  const isBlocked = () => nearest(item, isDisabled) !== null;
  const { parent } = item;
  // Whatever a listener removes, the pointer is then over what was behind it.
  const under = () => wrap(nearest(item.isConnected ? item : parent, (it) => it.isConnected) ?? root);
  const wantsMouse = fire(under(), new PointerEvent('pointerdown', { ...MOUSE, buttons: 1 }));
  /** @type {(type: string, buttons: number) => boolean} */
  const mouse = (type, buttons) =>
    !wantsMouse || isBlocked() || fire(under(), new MouseEvent(type, { ...SPREADS, detail: 1, buttons }));
  if (mouse('mousedown', 1)) moveFocus(item.isConnected ? nearest(item, isFocusable) : null, fire);
  queueInputTask(() => {
    fire(under(), new PointerEvent('pointerup', MOUSE));
    mouse('mouseup', 0);
    if (item.isConnected && !isBlocked()) click(item, true);
  }, `release ${selector}`);
}

/** @param {Item} item */
const clickFromScript = (item) => click(item, false);

module.exports = { clickAsUser, clickFromScript, focusFromScript, setChecked };
