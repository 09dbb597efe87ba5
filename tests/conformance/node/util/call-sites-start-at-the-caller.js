// util.getCallSites lists the frames whatever the script has done to stacks.
const { getCallSites } = require('node:util');

Error.stackTraceLimit = 0;
Error.prepareStackTrace = () => 'replaced';
function inner(...args) {
  return [...getCallSites(...args)];
}
function outer(...args) {
  return [...inner(...args)];
}
for (const site of outer(2)) console.log(site.functionName, site.lineNumber, site.scriptName === __filename);
console.log(Object.keys(outer({})[0]).join(), outer(1).length);
for (const args of [[0], [201], [1.5], ['1'], [1, 2], [null]]) {
  try {
    outer(...args);
  } catch (error) {
    console.log(error.message);
  }
}

// == outcome (exit 0)
// inner 7 true
// outer 10 true
// functionName,scriptId,scriptName,lineNumber,columnNumber,column 1
// The value of "frameCount" is out of range. It must be >= 1 && <= 200. Received 0
// The value of "frameCount" is out of range. It must be >= 1 && <= 200. Received 201
// The value of "frameCount" is out of range. It must be an integer. Received 1.5
// The "frameCount" argument must be of type number. Received type string ('1')
// The "options" argument must be of type object. Received type number (2)
// The "options" argument must be of type object. Received null
