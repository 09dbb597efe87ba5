/** In milliseconds. Both are zero until the loop runs. */
export function idleTime(): number;
export function activeTime(): number;

export interface Histogram {
  /** False if the value is too high. */
  record(value: number, times: number): boolean;
  reset(): void;
  summary(): [count: number, min: number, max: number, mean: number, stddev: number];
  percentile(percent: number): number;
  /** The buckets that are not empty, lowest first. */
  buckets(): [value: number, count: number][];
  /** Records the loop's delay in nanoseconds. Call the returned function before each reading, and to stop. */
  sampleDelay(milliseconds: number): (stop: boolean) => void;
}
export function makeHistogram(lowest: number, highest: number, figures: number): Histogram;
