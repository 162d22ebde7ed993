export type { GitSource } from './git-source';
export { Job, type IJob } from './job';
export type { JobOptions, JobProps, JobTransforms } from './job-props';
export type { Notifications } from './notifications';
export { jobParameter } from './parameters';
export type * from './task';
export type { FileArrival, JobTriggers, TableUpdate, TriggerPace } from './triggers';
