import { test } from 'vitest';
import check from './orders.js';

for (let number = 0; number <= 200; number++) {
  test(`saves order ${number}`, () => check({ answerEarly: number === 137 }));
}
