// The frames that Error.prepareStackTrace is given have V8's methods.
function callSites() {
  const { prepareStackTrace } = Error;
  const holder = {};
  Error.prepareStackTrace = (_, sites) => sites;
  Error.captureStackTrace(holder, callSites);
  const { stack } = holder;
  Error.prepareStackTrace = prepareStackTrace;
  return stack;
}

function caller() {
  const sites = callSites();
  return sites[0];
}

const site = caller();
for (const name of ['getFunctionName', 'isNative', 'isEval', 'getEvalOrigin', 'isToplevel', 'isAsync', 'getMethodName']) {
  console.log(name, name in site ? site[name]() : 'is missing');
}
for (const name of ['getThis', 'getTypeName', 'getScriptNameOrSourceURL']) console.log(name, typeof site[name]);
console.log(/^caller \(.+:\d+:\d+\)$/.test(String(site)));

// == outcome (exit 0)
// getFunctionName caller
// isNative false
// isEval false
// getEvalOrigin undefined
// isToplevel true
// isAsync false
// getMethodName null
// getThis function
// getTypeName function
// getScriptNameOrSourceURL function
// true
