import { OBJECT_KINDS } from '../identity/object-reference';

export const JOB = { id: OBJECT_KINDS.job };
