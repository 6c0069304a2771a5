export { openArchive, writeArchive } from './archive/open.js';
export type { ArchiveReader, Match } from './archive/reader.js';
export { InputError } from './errors.js';
export { type FromKafkaOptions, fromKafka } from './kafka/pipes/from-kafka.js';
export { type ToKafkaOptions, toKafka } from './kafka/pipes/to-kafka.js';
export { type Scores, scoreClusters } from './math/scores.js';
export { type ClusterOptions, clusterFrames } from './operators/cluster-frames.js';
export { detectIncidents, type IncidentOptions } from './operators/detect-incidents.js';
export { type FileOptions, fromFiles } from './operators/from-files.js';
export { fromPaced } from './operators/from-paced.js';
export { type RecordOptions, toRecords } from './operators/to-records.js';
export { type WindowOptions, windowReadings } from './operators/window-readings.js';
export { type MetricOptions, withMetrics } from './operators/with-metrics.js';
export { writeTo } from './operators/write-to.js';
export { type PipelineOptions, runPipeline } from './pipeline/run-pipeline.js';
export type { Problem, ReadingBatch, Series } from './readings/batch.js';
export { type Reading, toBatch } from './readings/collect.js';
export type { Clustering } from './tracking/clustering.js';
export type {
  AssignmentRecord,
  ChangeRecord,
  ClusterRecord,
  CurveRecord,
  EstimateRecord,
  IncidentKind,
  IncidentRecord,
  MixRecord,
  OutputRecord,
  PatternRecord,
  WindowRecord,
} from './tracking/records.js';
export type { Frame, FrameWindow, View } from './windows/frame.js';
export type { Drop } from './windows/network-windows.js';
export { type TableView, tableFrame } from './windows/table-frame.js';
export type { Treatment } from './windows/treatments/treatment.js';
