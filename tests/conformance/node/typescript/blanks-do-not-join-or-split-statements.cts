// Where spaces alone would change the meaning, a semicolon is added or a parenthesis moves.
const log = console.log
const one = 1
type Between = 1
(log)('after a type')
const two = 2
interface First {}
declare const second: 1;
[two].forEach((it) => log(it))
const three = 3 as number
(log)(three)
const four = 4 satisfies number
`template`
switch (one) {
  case 1: log('case')
  type Inside = 1
  [four].forEach((it) => log(it))
}

const spread = (a: number): {
  a: number
} => ({ a })
function generic() {
  return <
    T,
  >(a: T) => a
}
log(spread(5), generic()(6))

abstract class Fields {
  a = 1
  private ['b'] = 2
  c = 3
  public *d() {}
  e = 4;
  abstract f: 1;
  ['g'] = 5
  private in = 6
  get: number
  h() {}
  static?: number
  i = 7 as number
  ['j'] = 8
  k = 9
  é(): void
  é() {}
}
log(JSON.stringify(Object.entries(new Fields())), Object.getOwnPropertyNames(Fields.prototype))
const error: Error = Error()
log(error.stack!.match(/case.cts:(\d+:\d+)/)![1])

// == outcome (exit 0)
// after a type
// 2
// 3
// case
// 4
// { a: 5 } 6
// [["a",1],["b",2],["c",3],["e",4],["g",5],["in",6],["get",null],["static",null],["i",7],["j",8],["k",9]] [ 'constructor', 'd', 'h', 'é' ]
// 49:22
