/** Nodes are identified by number, and 0 is the document. */
export type Step =
  | [kind: 'element', id: number, name: string, namespace: string, attributes: [string, string][], line: number]
  | [kind: 'comment', id: number, text: string]
  | [kind: 'doctype', name: string]
  | [kind: 'content', id: number, template: number]
  /** A string is text. */
  | [kind: 'append', parent: number, child: number | string]
  | [kind: 'before', sibling: number, child: number | string]
  /** Goes before the table, or into `otherwise` if the table has no parent. */
  | [kind: 'foster', table: number, child: number | string, otherwise: number]
  | [kind: 'attributes', id: number, attributes: [string, string][]]
  | [kind: 'remove', id: number]
  | [kind: 'reparent', from: number, to: number]
  /** The end tag of a script has been read, and `end` is the index after it. */
  | [kind: 'script', id: number, end: number];

export const deepest: number;
/**
 * What the parser does, as the JSON of a `Step[]`, or nothing if elements nest deeper than `deepest`.
 * With a `context`, the text is the content of such an element, and lands in the document's one child.
 */
export function parse(text: string, context: string | undefined, namespace: string): string | undefined;
/** What is compiled under `name` from now on is a part of `text`, padded to its place. */
export function declarePage(name: string, text: string): void;
/** Queues the next step of a user's action, such as the release after a press. */
export function queueInputTask(callback: () => void, subject: string): number;
