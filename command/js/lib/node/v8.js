// node:v8 can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { declareMissing, declareRefusing } = require('../shared/unsupported');

exports.startupSnapshot = { isBuildingSnapshot: () => false };
declareMissing(exports, 'v8', 'promiseHooks');
declareRefusing(exports, 'v8', `
  cachedDataVersionTag getHeapSnapshot getHeapStatistics getHeapSpaceStatistics getHeapCodeStatistics
  getCppHeapStatistics setFlagsFromString Serializer Deserializer DefaultSerializer DefaultDeserializer deserialize
  takeCoverage stopCoverage serialize writeHeapSnapshot queryObjects setHeapSnapshotNearHeapLimit GCProfiler
  isStringOneByteRepresentation startCpuProfile
`);
