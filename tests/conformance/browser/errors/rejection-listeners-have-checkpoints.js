// Microtasks run between the listeners of unhandledrejection. A handler added there is not late.
onrejectionhandled = () => console.log('rejectionhandled');
onunhandledrejection = (event) => {
  event.promise.catch(() => console.log('caught', event.reason));
  return false;
};
addEventListener('unhandledrejection', (event) => console.log('second listener', event.defaultPrevented));
Promise.reject(1);
Promise.reject(2);

// == outcome (exit 0)
// caught 1
// second listener true
// caught 2
// second listener true
