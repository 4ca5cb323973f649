export { InputError, UsageError } from "./errors.js";
export { type CompareOptions, type CompareResult, compare } from "./pipeline/compare.js";
export { type Expansion, expandVoltages as expand } from "./pipeline/expand.js";
export { type PathOptions, type PathResult, path } from "./pipeline/path.js";
export { type ReduceOptions, type ReduceResult, reduce } from "./pipeline/reduce.js";
export { type StatsResult, stats } from "./pipeline/stats.js";
export { type VerifyOptions, type VerifyResult, verify } from "./pipeline/verify.js";
