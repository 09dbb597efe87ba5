// node:child_process can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { declareRefusing } = require('../shared/unsupported');

declareRefusing(exports, 'child_process', 'ChildProcess exec execFile execFileSync execSync fork spawn spawnSync');
