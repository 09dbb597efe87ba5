// onerror gets the parts of the event and cancels it by returning true. Its own throw fires no event.
onerror = function (message, file, line, column, error) {
  console.log(message, file.endsWith('case.js'), typeof line, typeof column, String(error), this === window);
  if (error === 'again') throw new Error('from the handler');
  return error instanceof RangeError;
};
addEventListener('error', (event) => console.log(event.constructor.name, event.isTrusted, event.defaultPrevented));
reportError(new RangeError('far'));
reportError('again');
console.log('carried on');
setTimeout(() => { throw new TypeError('late'); });

// == outcome (exit 0)
// Uncaught RangeError: far true number number RangeError: far true
// ErrorEvent true true
// Uncaught again true number number again true
// ErrorEvent true false
// carried on
// Uncaught TypeError: late true number number TypeError: late true
// ErrorEvent true false
