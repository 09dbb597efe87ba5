// The events of a user's input.

const { Event } = require('../../web/event');
const { defineDomInterface } = require('./wrappers');

/** @type {(name: string, Base: any, defaults: Record<string, unknown>, missing?: string) => any} */
function eventClass(name, Base, defaults, missing = '') {
  class Made extends Base {
    #values;

    /** @param {any[]} values */
    constructor(...values) {
      super(...values);
      this.#values = Object.fromEntries(Object.keys(defaults).map((key) => [key, values[1]?.[key] ?? defaults[key]]));
    }

    static {
      for (const key of Object.keys(defaults)) {
        Object.defineProperty(this.prototype, key, { get() { return this.#values[key]; }, configurable: true });
      }
    }
  }
  defineDomInterface(Object.defineProperty(Made, 'name', { value: name }), missing);
  return Made;
}

const KEYS = { altKey: false, ctrlKey: false, metaKey: false, shiftKey: false };
const UIEvent = eventClass('UIEvent', Event, { detail: 0, view: null }, 'which');
const FocusEvent = eventClass('FocusEvent', UIEvent, { relatedTarget: null });
const KeyboardEvent = eventClass('KeyboardEvent', UIEvent, { ...KEYS, code: '', key: '', keyCode: 0, repeat: false });
const MouseEvent = eventClass('MouseEvent', UIEvent, {
  ...KEYS, button: 0, buttons: 0, clientX: 0, clientY: 0, relatedTarget: null, screenX: 0, screenY: 0,
}, 'getModifierState layerX layerY movementX movementY offsetX offsetY pageX pageY x y');
const PointerEvent = eventClass('PointerEvent', MouseEvent, { isPrimary: false, pointerId: 0, pointerType: '' });

module.exports = { FocusEvent, KeyboardEvent, MouseEvent, PointerEvent, UIEvent };
