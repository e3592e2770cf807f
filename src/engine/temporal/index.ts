export { findBinary } from './binary.js';
export { type NativeOptions, openTemporal, type Temporal } from './connection.js';
