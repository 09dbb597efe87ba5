// Errors are as usual after Error.prepareStackTrace is set to undefined.
Error.prepareStackTrace = undefined;

const { stack } = new RangeError('too far');
console.log('has its heading:', stack.startsWith('RangeError: too far\n'));
console.log('shows phaseloop frames:', stack.includes('phaseloop:'));
try {
  null.field;
} catch (error) {
  console.log(error.message);
}

// == outcome (exit 0)
// has its heading: true
// shows phaseloop frames: false
// Cannot read properties of null (reading 'field')
