// A built-in module gives the same values by name, as a namespace, as its default and to require.
import timers, { setImmediate as named } from 'node:timers';
import * as namespace from 'timers';
import { createRequire, isBuiltin } from 'node:module';
import { nextTick } from 'node:process';

console.log(named === setImmediate, namespace.setImmediate === named, nextTick === process.nextTick);
console.log(namespace === (await import('node:timers')), createRequire(import.meta.url)('timers') === timers);
console.log(['fs', 'node:fs', 'test', 'node:test', 'other'].map(isBuiltin).join());

// == outcome (exit 0)
// true true true
// true true
// true,true,false,true,false
