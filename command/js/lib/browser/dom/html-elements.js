// HTMLElement, and the members of particular elements.

const { Element } = require('./element');
const {
  ELEMENT, FRAGMENT, TEXT, Item, childrenOf, elementsBelow, inputType, isChecked, newText, textOf, tokensIn,
} = require('./item');
const { insert, replaceAll, setAttribute, setVisibleState } = require('./tree');
const { defineDomInterface, itemOf, mixIn, wrap } = require('./wrappers');

const input = () => require('./input');
const BLOCK = /^(article|div|footer|form|h[1-6]|header|li|main|nav|ol|p|pre|section|table|tr|ul)$/;

/**
 * There are no style sheets, so the tag decides what is a block. `\0` marks the start or end of one.
 * @type {(item: Item) => string}
 */
function renderedText(item) {
  if (item.type === TEXT) return item.data.replace(/[ \t\n\r]+/g, ' ');
  if (item.name === 'br') return '\n';
  if (/^(script|style)$/.test(item.name) || item.attributes.has('hidden')) return '';
  const text = childrenOf(item).map(renderedText).join('');
  return BLOCK.test(item.name) ? `\0${text}\0` : text;
}

class HTMLElement extends Element {
  get innerText() {
    const item = itemOf(this);
    if (!item.isConnected || item.attributes.has('hidden')) return textOf(item);
    const blocks = renderedText(item).split('\0').map((text) => text.replace(/ +/g, ' ').replace(/^ | $/gm, ''));
    return blocks.filter(Boolean).join('\n');
  }

  set innerText(text) {
    const fragment = new Item(FRAGMENT);
    (text === null ? '' : `${text}`).split(/\r\n?|\n/).forEach((line, index) => {
      if (index > 0) insert(fragment, new Item(ELEMENT, 'br'));
      if (line) insert(fragment, newText(line));
    });
    replaceAll(itemOf(this), fragment);
  }

  click() { input().clickFromScript(itemOf(this)); }
  focus() { input().focusFromScript(itemOf(this), true); }
  blur() { input().focusFromScript(itemOf(this), false); }
}

/**
 * Defines properties that reflect attributes. A name that ends in `?` is a boolean attribute.
 * @type {(Class: Function, names: string) => void}
 */
function reflect(Class, names) {
  for (const word of tokensIn(names)) {
    const [key, isFlag] = [word.replace('?', ''), word.endsWith('?')];
    const name = key === 'htmlFor' ? 'for' : key.toLowerCase();
    Object.defineProperty(Class.prototype, key, {
      get() { return isFlag ? itemOf(this).attributes.has(name) : itemOf(this).attributes.get(name) ?? ''; },
      set(value) { setAttribute(itemOf(this), name, isFlag ? (value ? '' : null) : `${value}`); },
      configurable: true,
    });
  }
}

reflect(HTMLElement, 'dir hidden? lang title');
defineDomInterface(HTMLElement, `contentEditable isContentEditable offsetHeight offsetLeft offsetParent offsetTop
  offsetWidth outerText tabIndex`);

/** @type {(fallback: (item: Item) => string) => object} */
const valueMembers = (fallback) => ({
  get value() { return itemOf(this).state.value ?? fallback(itemOf(this)); },
  set value(text) { setVisibleState(itemOf(this), 'value', text === null ? '' : `${text}`); },
});
/** @type {(fallback: string) => object} */
const typeMembers = (fallback) => ({
  get type() { return itemOf(this).attributes.get('type')?.toLowerCase() ?? fallback; },
  set type(type) { setAttribute(itemOf(this), 'type', `${type}`); },
});
/** @type {(option?: Item) => string} */
const optionValue = (option) => (option ? option.attributes.get('value') ?? textOf(option).trim() : '');
/** @param {Item} select */
function selectedValue(select) {
  const options = [...elementsBelow(select)].filter(({ name }) => name === 'option');
  return optionValue(options.findLast(({ attributes }) => attributes.has('selected')) ?? options[0]);
}
const checkable = {
  get checked() { return isChecked(itemOf(this)); },
  set checked(checked) { input().setChecked(itemOf(this), Boolean(checked)); },
};
const scriptText = {
  get text() { return textOf(itemOf(this)); },
  set text(text) { replaceAll(itemOf(this), newText(`${text}`)); },
};

const FIELD = 'form labels validity';
const TEXT_FIELD = `${FIELD} select selectionEnd selectionStart`;
const MEDIA = 'currentTime duration load pause paused play src';

/** @type {Record<string, [name: string, reflected?: string, missing?: string, ...members: object[]]>} */
const KINDS = {
  a: ['Anchor', 'href rel target', 'hash host pathname search'],
  audio: ['Audio', '', MEDIA],
  body: ['Body'],
  button: ['Button', 'disabled? name value', FIELD, typeMembers('submit')],
  canvas: ['Canvas', '', 'height width'],
  details: ['Details', '', 'open'],
  dialog: ['Dialog', 'open?', 'close show'],
  div: ['Div'],
  form: ['Form', 'action name', 'elements reset submit'],
  iframe: ['IFrame', '', 'contentDocument contentWindow src srcdoc'],
  img: ['Image', 'alt', 'complete decode height naturalHeight naturalWidth src width'],
  input: ['Input', 'disabled? max min name placeholder readOnly? required? step', `${TEXT_FIELD} files valueAsNumber`,
    valueMembers((item) => item.attributes.get('value') ?? (/^(checkbox|radio)$/.test(inputType(item)) ? 'on' : '')),
    typeMembers('text'), checkable],
  label: ['Label', 'htmlFor', 'control form'],
  li: ['LI'],
  option: ['Option', 'disabled?', 'index selected', valueMembers(optionValue), scriptText],
  output: ['Output', 'name', 'value'],
  p: ['Paragraph'],
  progress: ['Progress', '', 'position', valueMembers((item) => item.attributes.get('value') ?? '0')],
  script: ['Script', 'async? defer? noModule? src type', '', scriptText],
  select: ['Select', 'disabled? name', `${FIELD} add options selectedIndex selectedOptions`,
    valueMembers(selectedValue)],
  span: ['Span'],
  table: ['Table', '', 'deleteRow insertRow rows tBodies'],
  template: ['Template', '', '', { get content() { return wrap(itemOf(this).content); } }],
  textarea: ['TextArea', 'disabled? name placeholder readOnly?', TEXT_FIELD, valueMembers(textOf)],
  ul: ['UList'],
  video: ['Video', '', MEDIA],
};

/** @type {Map<string, typeof HTMLElement>} */
const classByTag = new Map();

/** @param {string} tag */
function classFor(tag) {
  if (!Object.hasOwn(KINDS, tag)) return HTMLElement;
  const known = classByTag.get(tag);
  if (known) return known;
  const [name, reflected = '', missing = '', ...members] = KINDS[tag];
  const Class = Object.defineProperty(class extends HTMLElement {}, 'name', { value: `HTML${name}Element` });
  reflect(Class, reflected);
  for (const some of members) mixIn(Class, some);
  defineDomInterface(Class, missing);
  classByTag.set(tag, Class);
  return Class;
}

/** The element classes, by their global names. */
const classes = {};
for (const [tag, [name]] of Object.entries(KINDS)) {
  Object.defineProperty(classes, `HTML${name}Element`, { get: () => classFor(tag) });
}

module.exports = { HTMLElement, classFor, classes };
