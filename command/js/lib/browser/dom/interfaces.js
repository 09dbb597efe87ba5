// Adds the mixins to the node classes, and picks the class that wraps an item.

const { defineEventHandler } = require('../../web/event-target');
const { Document } = require('./document');
const { Element } = require('./element');
const { HANDLED } = require('./handler-attributes');
const { HTMLElement, classFor } = require('./html-elements');
const { COMMENT, DOCTYPE, DOCUMENT, FRAGMENT, HTML, TEXT } = require('./item');
const { asChild, asParent, asSearchable, asIdLookup } = require('./mixins');
const { CharacterData, Comment, DocumentFragment, DocumentType, Node, Text } = require('./node');
const { itemOf, mixIn } = require('./wrappers');

for (const Class of [Element, Document, DocumentFragment]) mixIn(Class, asParent);
for (const Class of [Element, CharacterData, DocumentType]) mixIn(Class, asChild);
for (const Class of [Element, Document]) mixIn(Class, asSearchable);
for (const Class of [Document, DocumentFragment]) mixIn(Class, asIdLookup);
for (const type of HANDLED) for (const Class of [Element, Document]) defineEventHandler(Class.prototype, type);
defineEventHandler(Document.prototype, 'readystatechange');

const inspect = Symbol.for('nodejs.util.inspect.custom');
mixIn(Node, {
  [inspect]() {
    const { name, data, attributes } = itemOf(this);
    if (this instanceof Element) return `<${[name, ...attributes.entries().map(([k, v]) => `${k}="${v}"`)].join(' ')}>`;
    return `${/** @type {any} */ (this).nodeName}${data && ` ${JSON.stringify(data)}`}`;
  },
});

/** @type {Record<number, any>} */
const BY_TYPE = {
  [TEXT]: Text, [COMMENT]: Comment, [DOCUMENT]: Document, [DOCTYPE]: DocumentType, [FRAGMENT]: DocumentFragment,
};

/** @param {import('./item').Item} item */
const makeNode = (item) => new (BY_TYPE[item.type] ?? (item.namespace === HTML ? classFor(item.name) : Element))(item);

module.exports = {
  CharacterData, Comment, Document, DocumentFragment, DocumentType, Element, HTMLElement, Node, Text, makeNode,
};
