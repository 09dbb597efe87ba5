// The global `navigator`.

const process = require('../process');

class Navigator {
  constructor() {
    throw require('../../web/interface').illegalConstructor();
  }

  get hardwareConcurrency() {
    return require('../os').availableParallelism();
  }

  /** The engine knows no other locale. */
  get language() {
    return 'en-US';
  }

  get languages() {
    return LANGUAGES;
  }

  get userAgent() {
    return `Node.js/${parseInt(process.versions.node)}`;
  }

  get platform() {
    const os = require('../os');
    return process.platform === 'darwin' ? 'MacIntel' : `${os.type()} ${process.arch === 'x64' ? 'x86_64' : os.arch()}`;
  }
}

const LANGUAGES = Object.freeze(['en-US']);

module.exports = { Navigator, navigator: Object.create(Navigator.prototype) };
