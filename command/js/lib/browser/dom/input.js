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

const BUBBLING = { bubbles: true, cancelable: true, composed: true, view: globalThis };
const MOUSE = { ...BUBBLING, isPrimary: true, pointerId: 1, pointerType: 'mouse' };

/** @type {Send} Fires a trusted event while the script that caused it is still running. */
const fireOnStack = (target, event) => dispatchOnStack(target, trusted(event));
/** @type {(byUser: boolean) => Send} */
const sender = (byUser) => (byUser ? fire : fireOnStack);

/** @type {(item: Item) => boolean} */
const isFocusable = (item) => !isDisabled(item) && (
  isControl(item) || item.attributes.has('tabindex') || (item.name === 'a' && item.attributes.has('href')));

/** @type {(next: Item | null, send: Send) => void} */
function moveFocus(next, send) {
  const last = root.state.focused?.isConnected ? root.state.focused : null;
  if (last === next) return;
  /** @type {(item: Item, other: Item | null, own: string, bubbling: string) => void} */
  const fireFocusPair = (item, other, own, bubbling) => {
    send(wrap(item), new FocusEvent(own, { relatedTarget: wrap(other) }));
    send(wrap(item), new FocusEvent(bubbling, { relatedTarget: wrap(other), bubbles: true }));
  };
  root.state.focused = null;
  if (last) fireFocusPair(last, next, 'blur', 'focusout');
  if (!next || root.state.focused) return;
  root.state.focused = next;
  fireFocusPair(next, last, 'focus', 'focusin');
}

/** @type {(item: Item, gains: boolean) => void} */
function focusFromScript(item, gains) {
  if (gains ? item.isConnected && isFocusable(item) : root.state.focused === item) {
    moveFocus(gains ? item : null, fireOnStack);
  }
}

/** @type {(item: Item) => Item[]} The radio group of an input, or the input alone. */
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

/** @type {(item: Item, byUser: boolean) => void} Runs the activation behaviour of a click that was not cancelled. */
function activate(item, byUser) {
  const active = nearest(item, (it) => isControl(it) || it.name === 'label');
  const control = active?.name === 'label' && controlOf(active);
  if (control && !contains(control, item)) {
    if (byUser && isFocusable(control)) moveFocus(control, fire);
    return click(control, byUser);
  }
  const form = active?.isConnected && nearest(active, ({ name }) => name === 'form');
  if (!form || wrap(active).type !== 'submit') return;
  const event = new Event('submit', { bubbles: true, cancelable: true });
  if (sender(byUser)(wrap(form), event)) require('../errors').reportError(unsupported('form submission'));
}

/** @type {(item: Item, byUser: boolean) => void} */
function click(item, byUser) {
  if (isDisabled(item) || item.state.isClicking) return;
  const type = inputType(item);
  const wasChecked = groupOf(item).find(isChecked);
  const toggles = type === 'checkbox' || (type === 'radio' && wasChecked !== item);
  if (toggles) setChecked(item, wasChecked !== item);
  item.state.isClicking = !byUser;
  const event = new PointerEvent('click', byUser ? { ...MOUSE, detail: 1 } : { ...BUBBLING, pointerId: -1 });
  const isUncancelled = (byUser ? fire : dispatchOnStack)(wrap(item), event);
  if (!toggles) {
    if (isUncancelled) activate(item, byUser);
  } else if (!isUncancelled) {
    setChecked(wasChecked ?? item, Boolean(wasChecked));
  } else if (item.isConnected) {
    for (const name of ['input', 'change']) sender(byUser)(wrap(item), new Event(name, { bubbles: true }));
  }
  item.state.isClicking = false;
}

/**
 * The button is pressed in this task, and released in the next user-input task.
 * @type {(item: Item, selector: string) => void}
 */
function clickAsUser(item, selector) {
  const isBlocked = () => nearest(item, isDisabled) !== null;
  const { parent } = item;
  // If a listener removes the element, later events go to its nearest ancestor that is still in the page.
  const hitTarget = () => wrap(nearest(item.isConnected ? item : parent, (it) => it.isConnected) ?? root);
  const wantsMouse = fire(hitTarget(), new PointerEvent('pointerdown', { ...MOUSE, buttons: 1 }));
  /** @type {(type: string, buttons: number) => boolean} */
  const mouse = (type, buttons) =>
    !wantsMouse || isBlocked() || fire(hitTarget(), new MouseEvent(type, { ...BUBBLING, detail: 1, buttons }));
  if (mouse('mousedown', 1)) moveFocus(item.isConnected ? nearest(item, isFocusable) : null, fire);
  queueInputTask(() => {
    fire(hitTarget(), new PointerEvent('pointerup', MOUSE));
    mouse('mouseup', 0);
    if (item.isConnected && !isBlocked()) click(item, true);
  }, `release ${selector}`);
}

/** @param {Item} item */
const clickFromScript = (item) => click(item, false);

module.exports = { clickAsUser, clickFromScript, focusFromScript, setChecked };
