import type { TerraformStack } from 'cdktf';
import { getOrCreate } from './collections';
import { sharedTable } from './registry';

/** Someone who may use the folder of the states. A principal's id is unknown until it is made. */
export interface StateUser {
  readonly kind: 'user' | 'group' | 'servicePrincipal' | 'servicePrincipalNamed';
  readonly name: string;
  readonly level: 'CAN_READ' | 'CAN_MANAGE';
}

/** What the policy rules need to know of a stack, beyond its Terraform. */
export interface StackNotes {
  /** The stack's construct path. */
  readonly path: string;
  /** Deployment modes, by the path of the construct that each was set on. */
  readonly modes: Record<string, string>;
  readonly waivers: { readonly rule: string; readonly path: string; readonly reason: string }[];
  /** Set where each developer has a copy of the stack. */
  personal?: true;
  /** Whose copy it is, as names hold them. */
  developer?: string;
  /** Who may use the workspace folder that holds its state. */
  stateUsers?: readonly StateUser[];
  /** The values that were let through as not secret. */
  notSecrets?: readonly string[];
  /** The uploaded files and folders that jobs read, by the paths that a cluster sees. */
  inputs?: readonly string[];
}

const notes = sharedTable<TerraformStack, StackNotes>('notes');

/** The stack's notes, which go into `cdk.tf.json` as a comment that Terraform ignores. */
export function notesOf(stack: TerraformStack): StackNotes {
  return getOrCreate(notes(stack), stack, () => {
    const fresh: StackNotes = { path: stack.node.path, modes: {}, waivers: [] };
    stack.addOverride('//.lakehouse', fresh);
    return fresh;
  });
}
