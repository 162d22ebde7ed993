import type { Block } from '../../lib/output/json';
import type { OutputResource, OutputStack } from '../../lib/output/stack';
import type { Json, Plan } from '../terraform/format';
import type { Diagnostic } from '../terraform/messages';
import type { SavedPlan } from '../terraform/runner';

/** What Terraform said about a stack. */
export interface PlannedStack extends OutputStack {
  /** With errors, it holds only what Terraform could work out, unless it is `foreseen`. */
  readonly plan?: Plan;
  readonly errors: readonly Diagnostic[];
  /** Whether the refresh was left out, to spare its mounts a cluster. */
  readonly skippedRefresh: boolean;
  readonly saved?: SavedPlan;
  /** `plan` is the one that the stack will have when its turn comes, and not the `saved` one. */
  readonly foreseen?: boolean;
  /** The configuration that it was foreseen with, where that stands in for earlier stacks. */
  readonly foreseenWith?: Block;
  /** The resources that were compared with the state alone, because the caller may not read all. */
  readonly unrefreshed?: readonly string[];
  /** How many principals the caller may not look up, and no deploy has yet. */
  readonly unknownLookups?: number;
  /** Whether it has never been deployed with this state. */
  readonly stateless?: boolean;
  /** Where the stack's folder had a state before. */
  readonly leftBehind?: string;
  /**
   * By the address of a new grant, what the workspace holds already and the grant replaces, in the
   * form of the grant's own values. `null` where that could not be read.
   */
  readonly held?: ReadonlyMap<string, Json>;
}

/** The data source that an error is about, if it is about one. */
export function failedLookup(stack: OutputStack, error: Diagnostic): OutputResource | undefined {
  const place = stack.resourceAt(error.address ?? error.snippet?.context ?? '');
  return place?.mode === 'data' ? place : undefined;
}
