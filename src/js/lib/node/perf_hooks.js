const { now } = require('native:realm');

class Performance {
  now() {
    return now();
  }
}

module.exports = { Performance, performance: new Performance() };
