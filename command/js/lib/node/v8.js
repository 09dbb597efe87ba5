// node:v8 can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { declareMissing, declareRefusing } = require('../shared/unsupported');

exports.startupSnapshot = { isBuildingSnapshot: () => false };
declareMissing(exports, 'v8', `
  cachedDataVersionTag deserialize getCppHeapStatistics getHeapCodeStatistics getHeapSnapshot getHeapSpaceStatistics
  getHeapStatistics isStringOneByteRepresentation promiseHooks queryObjects serialize setFlagsFromString
  setHeapSnapshotNearHeapLimit startCpuProfile stopCoverage takeCoverage writeHeapSnapshot
`);
declareRefusing(exports, 'v8', 'Serializer Deserializer DefaultSerializer DefaultDeserializer GCProfiler');
