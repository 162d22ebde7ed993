import { DataDatabricksCurrentConfig } from '@cdktf/provider-databricks/lib/data-databricks-current-config';
import { Lazy, TerraformOutput } from 'cdktf';
import type { Construct } from 'constructs';
import { escapeDeep } from '../core/escape';
import { shortHash } from '../core/hash';
import { pathInStack, slug } from '../core/names';
import type { IWorkspace } from './workspace-base';
import { addResourceIn } from './workspace-construct';

/** Publishes what `produce` gives at synth as an output, for the command line to read. */
export function publish(
  scope: Construct,
  prefix: string,
  description: string,
  produce: () => object,
): TerraformOutput {
  const value = Lazy.anyValue({ produce: () => escapeDeep(produce()) });
  const output = new TerraformOutput(scope, 'Output', { value, description });
  // The hash keeps apart ids such as "a-b" and "a_b".
  const path = pathInStack(scope);
  output.overrideLogicalId(`${prefix}${slug(path, '_')}_${shortHash(path)}`);
  return output;
}

/** The workspace's URL, also where its provider takes that from a profile or the environment. */
export function hostOf(scope: Construct, workspace: IWorkspace): string {
  return (
    workspace.host ||
    addResourceIn(workspace, DataDatabricksCurrentConfig, scope, 'Config', {}).host
  );
}
