// Only { capture: true } removes a capturing listener; a symbol is no type, and a function no options.
const { getEventListeners } = require('events');
for (const added of [true, false]) {
  for (const removed of [true, { capture: true }, { capture: 1 }]) {
    const target = new EventTarget();
    target.addEventListener('a', console.log, added);
    target.removeEventListener('a', console.log, removed);
    console.log(added, removed, getEventListeners(target, 'a').length);
  }
}
for (const attempt of [() => new EventTarget().addEventListener(Symbol(), () => {}), () => new Event('a', () => {})]) {
  try {
    attempt();
  } catch (error) {
    console.log(error.code);
  }
}

// == outcome (exit 0)
// true true 1
// true { capture: true } 0
// true { capture: 1 } 1
// false true 0
// false { capture: true } 1
// false { capture: 1 } 0
// ERR_INVALID_ARG_TYPE
// ERR_INVALID_ARG_TYPE
