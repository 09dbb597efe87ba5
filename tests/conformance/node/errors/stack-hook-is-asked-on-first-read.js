// The hook that counts is the one that is set when a stack is first read, and it sees none of the runtime's frames.
const first = {};
Error.captureStackTrace(first);
const early = new Error('early');
const usual = Error.prepareStackTrace;
let calls = 0;
Error.prepareStackTrace = (_, sites) => (calls++, sites);
const late = new Error('late');
console.log(calls, first.stack[0].getLineNumber(), early.stack[0].getFileName() === __filename, early.stack && calls);

class Maker {
  constructor() {
    this.site = new Error().stack[0];
  }
}
const { site } = new Maker();
console.log(site.isConstructor(), site.isToplevel(), String(site).startsWith('new Maker ('));
const inEval = (function outer() { return [eval('new Error().stack[0]')][0]; })();
console.log(inEval.isEval(), inEval.getFileName(), inEval.getEvalOrigin().startsWith('eval at outer ('));
try {
  null.field;
} catch (error) {
  console.log(error.message);
}

Error.prepareStackTrace = (error, sites) => `${usual(error, sites.slice(0, 1))} ${typeof new Error().stack}`;
console.log(/^Error: wrapped\n {4}at .*case.js:\d+:\d+\)? string$/.test(new Error('wrapped').stack));
Error.prepareStackTrace = () => {
  throw 'from the hook';
};
try {
  new Error().stack;
} catch (thrown) {
  console.log(thrown);
}
delete Error.prepareStackTrace;
console.log(late.stack.split('\n')[0]);

Error.stackTraceLimit = 1;
(function only() {
  Error.captureStackTrace(first);
  console.log(/^Error\n {4}at only .*$/.test(first.stack));
})();

// == outcome (exit 0)
// 0 3 true 2
// true false true
// true undefined true
// Cannot read properties of null (reading 'field')
// true
// from the hook
// Error: late
// true
