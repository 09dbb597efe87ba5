const test = require('node:test');
const check = require('./orders.js');

for (let number = 0; number <= 200; number++) {
  test(`saves order ${number}`, () => check({ answerEarly: number === 137 }));
}
