export { InputError, UsageError } from "./errors.js";
export { type Expansion, expandVoltages as expand } from "./pipeline/expand.js";
export { type ReduceOptions, type ReduceResult, reduce } from "./pipeline/reduce.js";
export { type StatsResult, stats } from "./pipeline/stats.js";
