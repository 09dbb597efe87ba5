// The members of `navigator` that scripts read without a test. They are fixed, so that a run can be repeated.

const { defineInterface } = require('../web/interface');

class Navigator {
  get userAgent() { return 'Mozilla/5.0 phaseloop'; }
  get platform() { return ''; }
  get language() { return 'en-US'; }
  get languages() { return ['en-US']; }
  get hardwareConcurrency() { return 4; }
  get onLine() { return true; }
}
defineInterface(Navigator, 'userAgent language');

module.exports = { navigator: new Navigator() };
