// Every kind of syntax that is only types.
import type { Stats } from 'node:fs';
import { type Dirent, existsSync, type PathLike as Path } from 'node:fs';
import type Gone = require('absent');
export type * from 'absent';
export type { Stats };
export { type Dirent, existsSync };
export default interface Shape<T = 'é😀'> { area(): T }
export declare const ambient: number;
declare enum Ambient { A }
declare global { var extra: string }
declare module 'absent' { export const a: 1 }
namespace Only.Types { export type A = 1; export namespace Inner { interface B {} } }

export function pick(a: string): string;
export function pick(a: number): number;
export function pick<const T extends { a?: 1 }>(this: void, a?: T, { b }: { b?: 1 } = {}, ...rest: T[]): T | undefined {
  return a;
}
function lenient(a?: 1, b: 2): asserts b {}

abstract class Base<T> {
  [key: string]: unknown;
  declare hidden: T;
  abstract area(): number;
  protected abstract readonly side: number;
  public static readonly count?: number = 1;
  definite!: string;
  ['computed']?: T;
  #own: number = 2;
  private constructor(a: 1);
  private constructor(a?: unknown) {}
  optional?<U>(): void {}
  public get own(): number { return this.#own!; }
}
class Square extends Base<Array<1>> /* implements */ implements Shape<number>, Object {
  override readonly side = 3;
  public override async *sides<T>(): AsyncGenerator<T> {}
}
const Anonymous = class<T> implements Shape<T> {};
console.log(new Square(), Square.count, new Square().own, new Anonymous<1>, pick<1>(1), pick.length, lenient.length);

let later!: number;
(later as any) = 1;
later!++;
const map = new Map<string, Set<number>>(), alias = pick<string>;
const tag = <T,>(parts: TemplateStringsArray): string => parts[0];
try {
  throw { deep: [5] } satisfies object as unknown as Error;
} catch (error: any) {
  console.log(later, error!.deep![0]!, error.gone?.a!.deeper, alias?.<string>('a'), tag<1>`b`, `${map.size as 0}`);
}
for (const item of [1] as const) console.log(item as number + 1);
console.log(String((a: 'é', b?: 1): void => {}));

// == outcome (exit 0)
// Square { definite: undefined, computed: undefined, side: 3 } 1 2 Anonymous {} 1 1 2
// 2 5 undefined a b 0
// 2
// (a     , b    )       => {}
