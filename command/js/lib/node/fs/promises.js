// node:fs/promises.

const { open } = { ...require('../internal/fs/descriptors') };
const { promiseForm } = require('../internal/fs/forms');
const { declareMissing } = require('../../shared/unsupported');

/** @type {Record<string, import('../internal/fs/forms').Operation>} */
const operations = {
  ...require('../internal/fs/paths'),
  ...require('../internal/fs/whole-file'),
  ...require('../internal/fs/directories'),
  *open(form, ...args) {
    return new (require('../internal/fs/file-handle').FileHandle)(yield* open(form, ...args));
  },
};
delete operations.nativeRealpath;

/** @type {Record<string, any>} */
const promises = { constants: require('../internal/fs/constants') };
for (const [name, operation] of Object.entries(operations)) promises[name] = promiseForm(name, operation);

promises.lchmod = async function lchmod() {
  const { nodeError } = require('../../shared/errors');
  throw nodeError(Error, 'ERR_METHOD_NOT_IMPLEMENTED', 'The lchmod() method is not implemented');
};

declareMissing(promises, 'fs.promises', 'cp glob mkdtempDisposable statfs watch');

module.exports = promises;
